"""The launcher's handle on one node's process."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from gr_relay.node.job import Job
from gr_relay.node.supervisor import StalledError
from gr_relay.scenario import Scenario
from gr_relay.support import paths

GRACE_SECONDS = 3.0


class Child:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        job: Job,
        on_log: Callable[[str], None],
        on_exit: Callable[[], None],
    ) -> None:
        self.name = name
        self.news: dict[str, Any] = {}
        self.exited = threading.Event()
        self._last_log = ""
        search_path = [str(paths.site_dir()), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            # -P keeps the working folder off the import path. The name is only there for ps.
            [sys.executable, "-P", "-m", "gr_relay.node.process", name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(search_path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C goes to the launcher, which ends the nodes in order
        )
        self.pid = self._process.pid
        order = {"scenario": scenario.to_dict(), "name": name, "job": asdict(job)}
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(json.dumps(order).encode() + b"\n")
            self._process.stdin.flush()
        threading.Thread(target=self._follow, args=(on_log, on_exit), daemon=True).start()

    def _follow(self, on_log: Callable[[str], None], on_exit: Callable[[], None]) -> None:
        logs = threading.Thread(target=self._pass_logs, args=(on_log,), daemon=True)
        logs.start()
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # a killed node may leave half a line
                    self.news |= json.loads(line)
        self._process.wait()
        logs.join()
        self.exited.set()
        on_exit()

    def _pass_logs(self, on_log: Callable[[str], None]) -> None:
        assert self._process.stderr
        with self._process.stderr as lines:
            for line in lines:
                if text := line.decode(errors="replace").rstrip():
                    self._last_log = text
                    on_log(f"{self.name}: {text}")

    @property
    def stalled(self) -> bool:
        return self.news.get("kind") == StalledError.__name__

    @property
    def refused(self) -> bool:
        return self._process.returncode == 2

    @property
    def failure(self) -> str | None:
        """Why the process ended badly, or None if it did not or still runs."""
        status = self._process.returncode
        if not self.exited.is_set() or not status:
            return None
        if "error" in self.news:
            return f"{self.name}: {self.news['error']}"
        cause = (
            f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"status {status}"
        )
        last_words = f": {self._last_log.strip()}" if self._last_log else ""
        return f"{self.name} ended with {cause}{last_words}"

    def ask_to_stop(self) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.close()

    def reap(self) -> None:
        if not self.exited.wait(GRACE_SECONDS):
            self._process.kill()
            self.exited.wait()
