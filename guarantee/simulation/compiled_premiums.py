"""Turn a premium program into a C function that the kernel can call."""

import ctypes
import hashlib
import sys
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.ccallback import CFunc

from guarantee.formula import compiled
from guarantee.packs.code import PackCopy, load_module
from guarantee.simulation.code_cache import cached
from guarantee.simulation.kernel.block import PROGRAM
from guarantee.simulation.kernel.loops import each_bill
from guarantee.simulation.kernel.records import WIDTH
from guarantee.simulation.premium_program import PremiumProgram

_LOCK = threading.Lock()
_LOADED: dict[str, "Loaded"] = {}


@dataclass(frozen=True)
class Loaded:
    address: int
    warning: str
    function: Any  # held, so that the address stays valid


def load(program: PremiumProgram) -> Loaded:
    identity = f"{program.loop}{program.pack.digest}{program.constants}"
    name = f"guarantee_premium_{hashlib.sha256(identity.encode()).hexdigest()[:24]}"
    with _LOCK:
        if name not in _LOADED:
            _LOADED[name] = _compile(name, program)
        return _LOADED[name]


def addresses(programs: Sequence[PremiumProgram]) -> Any:
    """Valid for as long as the programs are held."""

    def of(array: Any) -> tuple[int, int]:
        return array.ctypes.data, array.strides[0]

    return np.array([(load(p).address, *of(p.inputs), *of(p.given)) for p in programs], PROGRAM)


def _compile(name: str, program: PremiumProgram) -> Loaded:
    formula = load_module(_entry(program.pack)).formula
    module = sys.modules[name] = ModuleType(name)
    exec(program.loop, vars(module))
    bill = module.bill
    try:
        vars(module).update(
            formula=compiled.compile_formula(formula),
            bill=compiled.inlined(bill),
            each_bill=each_bill,
        )
        signature = ((numba.types.CPointer(numba.float64),) * 5, numba.void)
        # The same pack in another folder is another module, which the compiled code names.
        identity = name + formula.__module__
        function = cached(CFunc(module.premiums, signature, {}, compiled.JIT_OPTIONS), identity)
        function.compile()
        return Loaded(function.address or 0, "", function)
    except Exception as error:  # Numba refuses code with several unrelated kinds of error
        lines = [line for line in str(error).splitlines() if line and "pipeline" not in line]
        warning = (
            f"The {program.rule} formula cannot be compiled, so it runs in Python, hundreds of "
            f"times slower. Numba says: {next(iter(lines), type(error).__name__)[:160]}"
        )
    vars(module).update(formula=formula, bill=bill, each_bill=_in_python)
    return _uncompiled(module.premiums, warning)


def _in_python(bill: Any, *arguments: Any) -> None:
    for s in range(WIDTH):
        bill(s, *arguments)


def _entry(pack: PackCopy) -> Path:
    """The formula's own file or, on a machine that does not have the pack, a copy of it."""
    if pack.is_in_place():
        return pack.entry
    return pack.write_into(Path(_scratch().name) / pack.digest)


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory()


def _uncompiled(premiums: Any, warning: str) -> Loaded:
    def guarded(inputs: Any, given: Any, state: Any, credit: Any, out: Any) -> None:
        try:
            premiums(inputs, given, state, credit, out)
        except Exception:  # it cannot pass through the kernel; the caller reports the NaN
            out[0] = float("nan")

    function = ctypes.CFUNCTYPE(None, *[ctypes.POINTER(ctypes.c_double)] * 5)(guarded)
    return Loaded(ctypes.cast(function, ctypes.c_void_p).value or 0, warning, function)
