"""Finding a policy from its name: ``south-first`` is the class ``Policy`` in ``south_first``."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

import dispatcher.policy
from dispatcher.errors import InputError
from dispatcher.policy.interface import Policy
from dispatcher.settings import Settings

if TYPE_CHECKING:  # importing it loads numba, which listing the names does not need
    from dispatcher.planning.plan import Plan

_NOT_POLICIES = {"interface", "registry", "shared"}


def policy_names() -> tuple[str, ...]:
    modules = {module.name for module in iter_modules(dispatcher.policy.__path__)} - _NOT_POLICIES
    return tuple(sorted(name.replace("_", "-") for name in modules if not name.startswith("_")))


def make_policy(plan: "Plan", settings: Settings) -> Policy:
    """The policy that the settings name, ready to decide."""
    name, names = settings.schedule.policy, policy_names()
    if name not in names:
        raise InputError(f"schedule.policy: {name!r} is not one of {', '.join(names)}")
    module = import_module(f"dispatcher.policy.{name.replace('-', '_')}")
    policy: Policy = module.Policy(plan, settings)
    return policy
