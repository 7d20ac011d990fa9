"""From a file's bytes to its text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import finwin_tutorial as fw
from finwin_tutorial.files.encodings import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_gives_the_encoding_and_is_dropped(encoding):
    assert decode("\ufeffżé".encode(encoding)) == "żé"


def test_a_stray_byte_is_windows_1252_and_spoils_nothing_around_it():
    assert decode("\ufeffż".encode() + b"\x80") == "ż€"
    assert decode("ab".encode("utf-16") + b"c") == "ab\N{REPLACEMENT CHARACTER}"


@pytest.fixture(scope="module")
def read_labels(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def read_labels(labels, saved_as, header="observation", **options):
        rows = [f"{header},action,reward", *(f"{label},go,0" for label in labels)]
        path.write_bytes("\n".join(rows).encode(saved_as))
        return set(fw.read_log(path, observation=header, **options)[0].observation_names)

    return read_labels


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("labels", "encoding"),
    [
        (["низкий", "высокий"], "cp1251"),
        (["Ѓ", "Ќ", "Џ"], "cp1251"),
        (["а", "б"], "cp1251"),
        (["кот", "кота"], "cp866"),
        (["高", "低"], "gbk"),
        (["茅茅", b"\xe9\xe9".decode("gbk")], "gbk"),  # the first is also "éé" in UTF-8
        (["はい", "いいえ"], "shift_jis"),
        (["ア", "イ"], "shift_jis"),
        (["是", "否"], "big5"),
        (["mały", "duży"], "cp1250"),
        (["zurück", "vor"], "cp850"),
    ],
)
def test_a_doubtful_guess_is_warned_of_and_merges_nothing(read_labels, labels, encoding):
    with pytest.warns(fw.ResultWarning, match="encoding="):
        assert len(read_labels(labels, encoding)) == len(labels)
    assert read_labels(labels, encoding, encoding=encoding) == set(labels)


@given(st.sets(st.text(st.characters(min_codepoint=0x4E00, max_codepoint=0x9FA5), min_size=1)))
@pytest.mark.filterwarnings("ignore::finwin_tutorial.ResultWarning")
def test_no_chinese_labels_merge(read_labels, labels):
    assert len(read_labels(labels | {"x"}, "gbk")) == len(labels) + 1


@pytest.mark.filterwarnings("error")
def test_western_text_is_no_doubtful_guess(read_labels):
    labels = {"élevé", "größer", "ação", "päällä", "20 °C", "5 €", "l’été", "à jour", "m³", "¿sí?"}
    labels |= {"€€", "€€€", "×"}
    assert read_labels(labels, "cp1252") == labels


def test_a_header_that_is_garbled_and_a_wrong_encoding_are_refused_with_the_option(read_labels):
    with pytest.raises(ValueError, match="no column 'погода'.*encoding="):
        read_labels(["x"], "cp1251", header="погода")
    with pytest.raises(ValueError, match="Line 3 is not in encoding='utf-8'"):
        read_labels(["x", "да"], "cp1251", encoding="utf-8")
