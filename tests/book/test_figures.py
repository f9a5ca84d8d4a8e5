import pytest

from geocache.book import _narrow, figures


@pytest.mark.parametrize("width", [0.1, 0.15, 0.5])
@pytest.mark.parametrize("offset", [-0.015, 0, 0.015])
def test_a_files_number_keeps_off_the_line_and_in_its_strip(width, offset):
    _, ax = figures.new_figure()
    draw = width / 2 + offset
    figures.draw_memory(ax, [width, 1 - width], draw)
    x, _ = ax.texts[0].get_position()
    assert abs(x - draw) > 0.02 and 0.02 < x < width - 0.02


@pytest.mark.parametrize("is_diagram", [False, True])
def test_a_labelled_plot_is_narrowed_for_a_phone_and_a_diagram_is_not(
    is_diagram, tmp_path
):
    figure, ax = figures.new_figure()
    ax.text(0.5, 0.5, "a label")
    if is_diagram:
        ax.set_axis_off()
    width = figure.get_figwidth()
    _narrow.save(figure, tmp_path / "phone.png")
    assert (tmp_path / "phone.png").exists() != is_diagram
    assert (figure.get_figwidth() < width) != is_diagram
