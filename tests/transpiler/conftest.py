from tests.transpiler.effort import quick_compiling

__all__ = ["quick_compiling"]
