"""The answer: how it is put together, its check and its file."""

import sys
from types import ModuleType
from typing import NoReturn


class _Package(ModuleType):
    """The command is `truss design`, so newcomers call this package. It tells them what to call instead."""

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError(
            "truss.design is not a function. In Python the command `truss design` is truss.optimize(problem), as in "
            'truss.optimize(truss.example("bridge")). help(truss) shows how to state a problem of your own.'
        )


sys.modules[__name__].__class__ = _Package
