"""The docstrings under a class's fields.

Pydantic can find them, but searches the stack for each class, which slows every command's start.
"""

import ast
import linecache
import sys
from functools import lru_cache
from inspect import cleandoc
from itertools import pairwise


def attribute_docstrings(owner: type) -> dict[str, str]:
    """By field, for a class at the top of its module. Empty if the source is not to be had."""
    source = getattr(sys.modules.get(owner.__module__), "__file__", "")
    found = {}
    for statement in pairwise(_bodies(source).get(owner.__qualname__, [])):
        match statement:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = cleandoc(text)
    return found


@lru_cache(maxsize=4)
def _bodies(source: str) -> dict[str, list[ast.stmt]]:
    module = ast.parse("".join(linecache.getlines(source)))
    return {node.name: node.body for node in module.body if isinstance(node, ast.ClassDef)}
