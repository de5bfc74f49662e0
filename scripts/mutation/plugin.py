"""A pytest plugin that records which lines each test runs, or runs a chosen list of tests."""

from __future__ import annotations

import json
import linecache
import os
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import coverage
import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--record-lines", help="the JSON file that gets each test's lines")
    parser.addoption("--listed-tests", help="a JSON list of the tests to run, in order")


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("record_lines"):
        config.pluginmanager.register(Recorder(config))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if config.getoption("listed_tests"):
        by_name = {item.nodeid: item for item in items}
        names = json.loads(Path(config.getoption("listed_tests")).read_text())
        items[:] = [by_name[name] for name in names if name in by_name]


class Recorder:
    """Notes the time and the lines of each test, with those of the fixtures that it shares."""

    def __init__(self, config: pytest.Config) -> None:
        self.root = config.rootpath
        self.output = Path(config.getoption("record_lines"))
        self.seconds: dict[str, float] = {}
        self.users: dict[str, set[str]] = defaultdict(set)
        self.contexts = [""]
        self.coverage = coverage.Coverage(
            data_file=None, include=[f"{self.root}/core/*", f"{self.root}/cli/*"]
        )
        self.coverage.start()

    def _within(self, context: str) -> Iterator[None]:
        self.contexts.append(context)
        self.coverage.switch_context(context)
        yield
        self.contexts.pop()
        self.coverage.switch_context(self.contexts[-1])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Iterator[None]:
        shared = fixturedef.scope != "function"
        yield from self._within(fixturedef.argname if shared else self.contexts[-1])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Function) -> Iterator[None]:
        for context in (item.nodeid, *item.fixturenames):
            self.users[context].add(item.nodeid)
        start = time.monotonic()
        yield from self._within(item.nodeid)
        self.seconds[item.nodeid] = time.monotonic() - start

    def pytest_sessionfinish(self) -> None:
        self.coverage.stop()
        measured = self.coverage.get_data()
        numbers = {test: number for number, test in enumerate(self.seconds)}
        lines = {}
        for path in measured.measured_files():
            by_text = defaultdict(set)
            for line, contexts in measured.contexts_by_lineno(path).items():
                for context in contexts:
                    tests = self.users[context]
                    by_text[linecache.getline(path, line).strip()].update(map(numbers.get, tests))
            lines[os.path.relpath(path, self.root)] = {
                text: sorted(tests) for text, tests in by_text.items() if tests
            }
        self.output.write_text(json.dumps({"seconds": self.seconds, "lines": lines}))
