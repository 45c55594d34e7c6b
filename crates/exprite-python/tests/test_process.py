"""The process survives threads, greenlets and its own exit."""

import subprocess
import sys
import textwrap

import gevent
import pytest

import exprite


def run(script, *arguments):
    command = [sys.executable, "-c", textwrap.dedent(script), *arguments]
    return subprocess.run(command, timeout=120, check=False).returncode


def test_a_module_that_holds_a_rule_set_is_cleaned_up(tmp_path):
    script = """
        import exprite, sys
        def one(): return 1
        rules = exprite.Engine(functions={"one": one}).rule_set(["one()"])
        log = open(sys.argv[1], "w")
        log.write(str(rules.matching({})))"""
    assert run(script, tmp_path / "log") == 0
    assert (tmp_path / "log").read_text() == "[0]"


@pytest.mark.parametrize("context", ["{'x': Slow()}", "Slow()", "{'x': {'y': Decimal(1)}}", "{}"])
def test_a_daemon_thread_may_be_anywhere_at_exit(context):
    script = f"""
        import collections, exprite, threading, time
        from decimal import Decimal
        class Slow(collections.UserDict):
            def __len__(self): return 1
            def __contains__(self, key): return time.sleep(0.001)
        rules = exprite.Engine().rule_set(["x.y"])
        def work():
            while True: rules.verdicts({context})
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.05)"""
    assert [run(script) for _ in range(4)] == [0] * 4


def test_many_greenlets_may_wait_in_one_function():
    program = exprite.Engine(functions={"wait": lambda: gevent.sleep(0.001) or 1}).compile("wait()")
    done = gevent.joinall([gevent.spawn(program.eval) for _ in range(200)], raise_error=True)
    assert [greenlet.value for greenlet in done] == [1] * 200
