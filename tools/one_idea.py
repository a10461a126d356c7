"""Fails for a line that does two things at once: `a, b = x, y`, or statements joined by commas."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

FOLDERS = ("exchange", "brokers", "settlement", "rueda", "benchmarks", "tools", "tests")


def complaint(node: ast.AST) -> str:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Tuple):
        return "Put each of these statements on a line of its own."
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):
        unpacked = [target for target in node.targets if isinstance(target, ast.Tuple)]
        if unpacked and not is_swap(unpacked[0], node.value):
            return "Put each of these assignments on a line of its own."
    return ""


def is_swap(targets: ast.Tuple, values: ast.Tuple) -> bool:
    return sorted(map(ast.unparse, targets.elts)) == sorted(map(ast.unparse, values.elts))


def complaints(paths: list[Path]) -> Iterator[str]:
    for path in paths:
        files = [path] if path.is_file() else sorted(path.rglob("*.py"))
        for file in files:
            for node in ast.walk(ast.parse(file.read_bytes())):
                if text := complaint(node):
                    yield f"{file}:{node.lineno}: {text}"


if __name__ == "__main__":
    chosen = [Path(name) for name in sys.argv[1:] or FOLDERS]
    sys.exit("\n".join(complaints(chosen)) or None)
