"""A site's Jinja template, whose faults are reported by their line."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from dispatcher.errors import InputError
from dispatcher.text.plain import printable


class Template:
    """It may include or extend others in its directory. A misspelt field is an error."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if not path.is_file():
            raise InputError(f"{path}: there is no such template")
        environment = SandboxedEnvironment(
            loader=jinja2.FileSystemLoader(path.parent, encoding="utf-8-sig"),
            undefined=jinja2.StrictUndefined,
            keep_trailing_newline=True,
        )
        with self._faults():
            self._template = environment.get_template(path.name)

    def render(self, context: Mapping[str, object]) -> str:
        with self._faults():
            return self._template.render(context)

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError:
            raise InputError(f"{self._path}: a template must be UTF-8 text") from None
        except Exception as error:  # a template's expressions can raise anything
            frames = reversed(traceback.extract_tb(error.__traceback__))
            own = next((f for f in frames if not f.filename.endswith(".py")), None)
            where = f"{own.filename}, line {own.lineno}" if own else self._path
            problem = error.message if isinstance(error, jinja2.TemplateError) else error
            raise InputError(printable(f"{where}: {problem}")) from None
