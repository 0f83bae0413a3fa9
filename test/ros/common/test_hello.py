"""A hello is read with care, since its namespace goes into topic names."""

import json

import pytest

from glmm_matching import __version__
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.network.neighbours import Hello
from glmm_matching.ros.common.hello import read_hello
from glmm_matching.ros.common.topics import Topics


def read(text):
    return read_hello(text, Topics("/glmm"), "r1")


def test_a_hello_reads_back():
    hello = Hello(__version__, "site a", "Süd 7", "site/r7", 5, 2, True, ("r1",))
    assert read(codec.pack(hello)) == hello


@pytest.mark.parametrize(("version", "rest"), [(2, []), (1, [{"term": 3}])])
def test_one_whose_first_fields_alone_can_be_read_is_of_another_release(version, rest):
    hello = read(json.dumps([version, [__version__, "site", "r7", "r7", 5, *rest]]))
    assert (hello.fleet, hello.robot) == ("site", "r7")
    assert hello.release != __version__


@pytest.mark.parametrize("namespace", ["", "_station", "a//b", "a b", "7", "{node}", "a" * 240])
def test_a_namespace_that_ros_would_refuse_is_refused(namespace):
    with pytest.raises(BadMessageError, match="namespace"):
        read(codec.pack(Hello(__version__, "site", "r7", namespace, 5)))


@pytest.mark.parametrize("name", ["", "r1\n", "\ud800", "r" * 65])
def test_a_name_that_no_robot_can_have_is_refused(name):
    with pytest.raises(BadMessageError, match="name"):
        read(codec.pack(Hello(__version__, "site", name, "r7", 5)))


@pytest.mark.parametrize("text", ["", "{}", "[1]", "[1, []]", "[2, [1, 2, 3, 4, 5]]", "[2, 7]"])
def test_nonsense_is_refused(text):
    with pytest.raises(BadMessageError):
        read(text)
