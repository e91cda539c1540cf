"""Nearly every numbered equation has a check, and the ledger page names exactly the rest."""

from tests.formulas import book, coverage


def test_four_in_five_numbered_equations_are_checked():
    displayed = coverage.displayed()
    assert len(coverage.checked() & displayed) >= 0.8 * len(displayed) > 0


def test_the_list_of_unchecked_equations_is_exact():
    listed = [(row["chapter"], row["equation"]) for row in book.unchecked()]
    assert sorted(listed) == sorted(coverage.displayed() - coverage.checked())


def test_each_unchecked_equation_has_a_reason():
    for row in book.unchecked():
        assert list(row) == ["chapter", "equation", "reason"], "Quote a reason that has a comma."
        assert row["reason"].strip()
