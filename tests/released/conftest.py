"""This folder uses nothing but the public interface, so it runs against any release."""

import os
import shlex
import subprocess
import sys

import pytest

FILES = {
    "d.txt": "a b c\na b\na c\nb\n",
    "prices.csv": "item,price\na,1\nb,2\nc,4\n",
    "table.csv": "note\nid;x;n;class\n1;A;1,5;p\n2;a;2;q\n3;a;9;p\n",
    "long.csv": "who,day,what\nx,1,a\nx,1,b\nx,2,a\n",
    "won.csv": "colour,size,won\nred,big,yes\nred,small,yes\nblue,big,no\nblue,big,no\n",
    "packed.csv": "order,items,n,times\n1,a+b,1,3\n2,a+c,0,1\n3,b,2,2\n",
    "maximal.txt": "a b (2)\na c (2)\n",
    "wide.txt": " ".join(map(str, range(2, 80))) + "\n",
    "answer.out": "s SATISFIABLE\nv x1 x2 -x3 x4 x5 -x6 -x7\n",
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(files):
    def run_command(line, code=0, stdin=""):
        done = subprocess.run(
            [sys.executable, "-m", "fim2opb", *shlex.split(line)],
            env=os.environ | {"COLUMNS": "200"},
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=100,
        )
        assert done.returncode == code, done.stderr
        return done

    return run_command
