"""Has LLVM compile the text of a model's kernels for this processor."""

import functools

import llvmlite.binding as llvm


@functools.cache
def _target() -> llvm.Target:
    if llvm.llvm_version_info < (20,):
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    return llvm.Target.from_triple(llvm.get_process_triple())


def _features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""


@functools.lru_cache(maxsize=64)
def link(text: str, names: tuple[str, ...]) -> tuple[object, list[int]]:
    """What owns the machine code, and the address of each function of these `names`.

    The compiler has scheduled every operation and shared what can be shared, so LLVM's optimiser
    is not run: its code generator does all that is left.
    """
    machine = _target().create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=_features(), opt=2, jit=True
    )
    module = llvm.parse_assembly(text, context=llvm.create_context())
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine, [engine.get_function_address(name) for name in names]
