"""Finding a policy from its name: ``south-first`` is the class ``Policy`` in ``south_first``."""

from importlib import import_module

from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Policy
from dispatcher.settings import Settings


def make_policy(plan: Plan, settings: Settings) -> Policy:
    """The policy that the settings name, ready to decide."""
    module = import_module(f"dispatcher.policy.{settings.schedule.policy.replace('-', '_')}")
    policy: Policy = module.Policy(plan, settings)
    return policy
