import io

import pytest

import fragchain

STOCKHOLM = """# STOCKHOLM 1.0
#=GF ID toy
one          GGAA-
two          g-aat
#=GC SS_cons <(A__

one          CUC
two          cu.
#=GC SS_cons )a>
//
"""


def read(text):
    return fragchain.read_trees(io.BytesIO(text.encode()))


def nodes(trees):
    """Each tree's name, and its labels and parents."""
    return [
        (
            name,
            [trees.label_names[label] for label in trees.label[first:stop]],
            [max(parent - first, -1) for parent in trees.parent[first:stop]],
        )
        for name, first, stop in zip(trees.names, trees.offsets, trees.offsets[1:], strict=False)
    ]


HAIRPIN = ["A", "A", "GC", "U", "GC", ""], [2, 2, 4, 4, 5, -1]


@pytest.mark.parametrize(
    "text",
    [
        ">x a title\nGGAACUC\n((..).) ( -1.20)\n",
        ">x\nggaactc\n((..).)(-11.20)",
        "\ufeff>x\r\nGGAA\r\nCUC\r\n\r\n((..\r\n).)\r\n",
        ">x\nGGAACUC\n((..).) (-1.2)\n({,.},) [-1.4]\n....... { 0.0 d=1.1}\n frequency 0.5; 2.1\n",
    ],
)
def test_dot_bracket(text):
    assert nodes(read(text)) == [("x", *HAIRPIN)]
    assert read(text).bases.tolist() == [[2, -1], [3, -1], [1, 4], [5, -1], [0, 6], [-1, -1]]


def test_records_without_names_are_numbered():
    assert nodes(read("GGAACUC\n((..).) (-1.0)\n" * 2)) == [("1", *HAIRPIN), ("2", *HAIRPIN)]
    assert [tree[2] for tree in nodes(read("((..).)\n.\n"))] == [HAIRPIN[1], [1, -1]]


def test_pseudoknots_are_unpaired_and_counted(caplog):
    assert nodes(read(">x\nGGAACUC\n(([.)])\n")) == [("x", *HAIRPIN)]
    assert "read 2 pseudoknot bases as unpaired, in 1 of" in caplog.text


@pytest.mark.parametrize("knot", ["Aa", "[]"])
def test_stockholm_is_projected(knot, caplog):
    text = STOCKHOLM.replace("(A", "(" + knot[0]).replace(")a", ")" + knot[1])
    unpaired = "two", [*"GAAUCU", ""], [*[6] * 6, -1]
    assert nodes(read(text * 2)) == [("one", *HAIRPIN), unpaired] * 2
    assert "read 8 pseudoknot bases" in caplog.text


def test_newick():
    assert nodes(read("[a (note]((a:1,'b (c'),\n  d)r; x;")) == [
        ("1", ["a", "b (c", "", "d", "r"], [2, 2, 4, 4, -1]),
        ("2", ["x"], [-1]),
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (">a\nG\n.\n>b\nGGAC\n((.)\n", 6, "record b: the '(' at position 1 is never closed"),
        (">a\nGGAC\n.)(.\n", 3, "record a: the ')' at position 2 closes nothing"),
        (">a\nGGAC\n(.)]\n", 3, "record a: the ']' at position 4 closes nothing"),
        (">a\nGGACU\n(..) (-1.0)\n", 3, "record a: the sequence has length 5 and the structure 4"),
        (">a\nGGAC\n(.?)\n", 3, "record a: the structure has '?' at position 3"),
        (">a\nGGAC\n>b\nG\n.\n", 1, "record a: it has no structure"),
        ("(a,b);\n((a,b),c;\n", 2, "tree 2: the '(' at position 1 is never closed"),
        ("(a,b));", 1, "tree 1: the ')' at position 6 closes nothing"),
        (STOCKHOLM.replace(")a>", ")a."), 5, "in SS_cons, the '<' at position 1 is never closed"),
        (STOCKHOLM.replace(")a>", ")a>."), 5, "SS_cons has length 9, but one has 8"),
        (STOCKHOLM.replace("SS_cons", "RF"), 1, "no line #=GC SS_cons"),
        (STOCKHOLM.replace("//", ""), 1, "cut off"),
    ],
)
def test_bad_trees(text, line, cause):
    with pytest.raises(fragchain.DataError) as raised:
        read(text)
    assert cause in raised.value.cause
    assert raised.value.line == line


def shape(tmp_path, text):
    (tmp_path / "tree").write_text(text)
    trees = fragchain.read_trees(tmp_path / "tree")
    return trees.parent.tolist(), trees


@pytest.mark.parametrize(
    "text",
    [
        "((it_s:[&rate=1,x={2,3}]0.1,'b c')[a comment]:2,d);",
        "((it_s:0.1,\n  b c)95.5/100:2,\n d:\n1e-3)\n;",
        "#NEXUS\nbegin trees;\n translate 1 it_s, 2 'b c', 3 d;\n tree t = [&U] ((1,2),3);\nend;",
    ],
    ids=["comments", "wrapped, with blanks and joined supports", "NEXUS"],
)
def test_trees_as_their_makers_write_them(tmp_path, text):
    parents, trees = shape(tmp_path, text)
    plain = fragchain.Trees.from_parents([[2, 2, 4, 4, -1]], [["it_s", "b c", "", "d", ""]])
    assert parents == [2, 2, 4, 4, -1]
    assert next(fragchain.chain_trees(trees, plain)).score == 5


def test_a_quote_inside_quotes(tmp_path):
    plain = fragchain.Trees.from_parents([[2, 2, -1]], [["5'end", "b", ""]])
    assert next(fragchain.chain_trees(shape(tmp_path, "('5''end',b);")[1], plain)).score == 3


def test_of_suboptimal_folds_the_lowest_energy_counts(tmp_path):
    folds = ">a\nGGGAAACCC -3.00 2.00\n((.....)) -1.00\n(((...))) -3.00\n......... 0.00\n"
    assert shape(tmp_path, folds)[0] == shape(tmp_path, "GGGAAACCC\n(((...)))\n")[0]
    with pytest.raises(fragchain.DataError, match="RNALfold"):
        shape(tmp_path, ">a\n.((...)). ( -1.20)   2\nAGGAAACCAA\n")


def test_stockholm_comments(tmp_path):
    text = "# STOCKHOLM 1.0\n#\n# by eye\na GGAAACC\n#=GC SS_cons <<...>>\n//\n"
    assert shape(tmp_path, text)[0] == shape(tmp_path, "GGAAACC\n((...))\n")[0]
