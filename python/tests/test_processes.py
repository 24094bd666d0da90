"""Threads, signals and forks."""

import copy
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import mpdata as mp
from common import Pond, bits, pond, printed, python, refused

LARGE = (200, 200)


def test_the_models_own_threads_change_no_bit():
    models = [pond(points=LARGE, threads=threads) for threads in (1, 2, 3)]
    for model in models:
        model.advance(20)
    assert bits(models[0]) == bits(models[1]) == bits(models[2])


def test_classes_and_models_on_many_threads_give_what_they_give_alone():
    def result(g):
        model = pond(type("Own", (Pond,), {"q": mp.Vector().rhs(f"-{g} h ∇(h + bed)")}))
        return model.run(steps=100, every=100).h.values.tobytes()

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(result, range(1, 13)))
    assert together == [result(g) for g in range(1, 13)]
    assert len(set(together)) == 12


def test_a_second_thread_is_refused_and_can_stop_the_run():
    model, started = pond(), threading.Event()
    model.output(lambda record: started.set(), every=10**9)
    with ThreadPoolExecutor(1) as pool:
        # This would never end if `advance` kept the GIL.
        running = pool.submit(model.advance, 10**15)
        started.wait()
        try:
            for call in [lambda: model.advance(1), lambda: model.h, lambda: copy.deepcopy(model)]:
                with refused(mp.BusyError, "a model of its own"):
                    call()
        finally:
            model.stop()
    assert running.result() == mp.Outcome.STOPPED
    unbroken = pond()
    unbroken.advance(model.timestep)
    assert bits(model) == bits(unbroken)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_interrupts_a_run_and_the_model_goes_on(threads):
    script = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        model, unbroken = (pond(points={LARGE}, threads={threads}) for _ in range(2))
        h = model.h
        model.output(lambda _: threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start(), every=10**9)
        try:
            model.advance(10**15)
        except KeyboardInterrupt:
            unbroken.advance(model.timestep)
            print(np.array_equal(h, unbroken.h), model.advance(3).name)
        unbroken.advance(3)
        print(model.timestep > 3, bits(model) == bits(unbroken))
    """
    assert printed(python(script)) == "True FINISHED\nTrue True\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_after_a_fork_a_threaded_model_is_refused_and_each_remedy_works():
    script = f"""
        import pickle
        threaded, single = (pond(points={LARGE}, threads=threads) for threads in (2, 1))
        threaded.advance(2), single.advance(2)
        pickled = pickle.dumps(threaded)
        if os.fork() == 0:
            with refused(ValueError, "forked", "`threads=1`"):
                threaded.advance(1)
            del threaded
            sent, built = pickle.loads(pickled), pond(points={LARGE}, threads=2)
            sent.advance(3), single.advance(3), built.advance(5)
            print(bits(sent) == bits(single) == bits(built), flush=True)
            os._exit(0)
        print(os.wait()[1], threaded.advance(1).name)
    """
    assert printed(python(script)) == "True\n0 FINISHED\n"


def test_the_interpreter_ends_cleanly_around_a_running_model_and_needs_no_xarray_to_step():
    script = """
        import threading
        model, started = pond(), threading.Event()
        model.output(lambda record: started.set())
        threading.Thread(target=model.advance, args=(10**15,), daemon=True).start()
        started.wait()
        print("xarray" in sys.modules)
    """
    assert printed(python(script)) == "False\n"
