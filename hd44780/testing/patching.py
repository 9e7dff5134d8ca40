"""Changes to the interpreter that last as long as a run."""

import os
import sys
from collections.abc import Iterator, MutableMapping
from contextlib import ExitStack
from functools import cache
from types import ModuleType
from typing import Any

_ABSENT = object()
_MACHINERY = sys.stdlib_module_names | {"hd44780", "_pytest", "pluggy", "execnet", "coverage", "gpiozero"}


@cache
def is_users(module: str) -> bool:
    """Whether it may be part of the script, or of a library that the script brings."""
    return module.partition(".")[0] not in _MACHINERY


class Patches(ExitStack):
    def set(self, owner: object, name: str, value: object) -> None:
        if name in vars(owner):
            self.callback(setattr, owner, name, vars(owner)[name])
        else:
            self.callback(delattr, owner, name)
        setattr(owner, name, value)

    def set_item(self, mapping: MutableMapping[Any, Any], key: object, value: object) -> None:
        if key in mapping:
            self.callback(mapping.__setitem__, key, mapping[key])
        else:
            self.callback(mapping.pop, key, None)
        mapping[key] = value

    def set_variables(self, **values: str) -> None:
        for name, value in values.items():
            self.set_item(os.environ, name, value)

    def replace(self, module: ModuleType, values: dict[str, Any]) -> None:
        """Sets the module's attributes, and the copies that `from module import name` has made of them."""
        pairs = [(getattr(module, name), value) for name, value in values.items()]
        for name, value in values.items():
            self.set(module, name, value)
        self._swap_everywhere(pairs)

    def add_modules(self, modules: dict[str, ModuleType | None]) -> None:
        """Puts these in `sys.modules`, and into any library that has already imported the real ones."""
        pairs: list[tuple[Any, Any]] = []
        for name, module in modules.items():
            if module and (real := sys.modules.get(name)):
                classes = [key for key, value in vars(module).items() if isinstance(value, type)]
                pairs.append((real, module))
                pairs += [(getattr(real, key, _ABSENT), vars(module)[key]) for key in classes]
            self.set_item(sys.modules, name, module)
        self._swap_everywhere(pairs)

    def _swap_everywhere(self, pairs: list[tuple[Any, Any]]) -> None:
        _swap(pairs)
        self.callback(_swap, [(new, old) for old, new in pairs])


def _namespaces() -> Iterator[dict[str, Any]]:
    for name, module in sys.modules.copy().items():
        if type(module) is ModuleType and (is_users(name) or name.startswith("gpiozero")):
            yield vars(module)


def _swap(pairs: list[tuple[Any, Any]]) -> None:
    successors = {id(old): new for old, new in pairs}
    kinds = tuple({type(old) for old, _ in pairs})  # `id` is slow, since each call goes to the audit hooks
    for namespace in _namespaces() if pairs else ():
        for key, value in namespace.copy().items():
            if type(value) in kinds and id(value) in successors:
                namespace[key] = successors[id(value)]
