"""Everything that knows about numba: records as pointers, the jump tables, and the cache."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import caching, types
from numba.core.compiler import Compiler
from numba.core.types.misc import CPointer
from numba.extending import lower_builtin, overload, type_callable, typeof_impl

from . import kernel, memory
from .cache import cache_folder
from .devices import LAWS
from .dispatch import STAGES
from .memory import Floats, Record
from .records import Slot

Kernel = Callable[[Floats, Floats, Floats, Floats, int, int], int]

# numba's default error model tests every division, which alone stops a loop from being vectorised.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_WORD = ir.IntType(64)


class _NoAlias(Compiler):  # type: ignore[misc]
    """Promises that pointer arguments do not overlap, which spares each call a test of every pair."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


_VECTOR_OPTIONS = _OPTIONS | {"fastmath": {"contract", "nnan", "nsz"}, "pipeline_class": _NoAlias}


def _type_of(kind: type[Record]) -> Any:
    return numba.from_dtype(kind.dtype)


def _moved(builder: Any, pointer: Any, words: Any, result: Any) -> Any:
    return builder.bitcast(builder.gep(builder.bitcast(pointer, _WORD.as_pointer()), [words]), result)


def _teach(
    function: Callable[..., Any], typer: Callable[..., Any], arity: int, lower: Callable[..., Any]
) -> None:
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *[types.Any] * arity)(lower)


def _teach_memory() -> None:
    others = typeof_impl.dispatch(type)
    typeof_impl.register(type)(
        lambda kind, c: types.TypeRef(_type_of(kind)) if issubclass(kind, Record) else others(kind, c)
    )

    def root(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[1])(context, builder, args[1])
        return builder.bitcast(array.data, context.get_value_type(signature.return_type))

    def view(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = builder.add(args[2], builder.mul(args[3], _WORD(signature.return_type.size // 8)))
        return _moved(builder, args[1], words, context.get_value_type(signature.return_type))

    def array(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _moved(builder, args[0], args[1], context.get_value_type(signature.return_type))

    _teach(memory.root, lambda kind, array: kind.instance_type, 2, root)
    _teach(memory.view, lambda kind, base, offset, index: kind.instance_type, 4, view)
    _teach(memory.floats, lambda base, offset: CPointer(types.float64), 2, array)
    _teach(memory.integers, lambda base, offset: CPointer(types.int64), 2, array)


def _jump_table(stage: str, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    slot, plant, step = args
    words = builder.bitcast(slot, _WORD.as_pointer())
    kind, model, state = (
        builder.load(builder.gep(words, [_WORD(Slot.offsets[f])])) for f in ("kind", "model", "state")
    )
    after = builder.append_basic_block()
    switch = builder.switch(kind, after)
    for number, law in enumerate(LAWS):
        if function := getattr(law, stage):
            switch.add_case(number, block := builder.append_basic_block())
            builder.position_at_end(block)
            kinds = (_type_of(law.model), _type_of(law.state), *signature.args[1:])
            callee = context.typing_context.resolve_value_type(function)
            call = context.get_function(callee, callee.get_call_type(context.typing_context, kinds, {}))
            records = (
                _moved(builder, base, offset, context.get_value_type(record))
                for base, offset, record in ((plant, model, kinds[0]), (step, state, kinds[1]))
            )
            call(builder, (*records, plant, step))
            builder.branch(after)
    builder.position_at_end(after)
    return context.get_dummy_value()


def _teach_functions() -> None:
    def same(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *args: function

    for function, is_vectorised in memory.COMPILED.items():
        overload(function, jit_options=_VECTOR_OPTIONS if is_vectorised else _OPTIONS, strict=False)(
            same(function)
        )
    for function, stage in STAGES.items():
        _teach(function, lambda slot, plant, step: types.none, 3, functools.partial(_jump_table, stage))


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return cache_folder().name

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls()


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # with nowhere to keep it, the next start compiles again
            super().save_overload(signature, result)


@functools.cache
def load_kernel() -> Kernel:
    """The kernel, from the cache or freshly compiled."""
    _teach_memory()
    _teach_functions()
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(kernel.advance)
    dispatcher._cache = _Cache(kernel.advance)
    array = types.float64[::1]
    compiled: Kernel = dispatcher.compile(types.int64(array, array, array, array, types.int64, types.int64))
    return compiled
