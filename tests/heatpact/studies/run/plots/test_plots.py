import io
from dataclasses import replace

import pytest
from pytest import approx

import heatpact


def legend(panel):
    return [text.get_text() for text in panel.get_legend().get_texts()]


def test_the_bars_are_each_partys_npv(result):
    (panel,) = result.plot_npv().axes
    assert "thousand EUR" in panel.get_xlabel()
    assert legend(panel) == ["site", "utility", "total"]
    assert [bar.get_width() for bar in panel.containers[0]] == approx([210, 240, 65])
    assert [bar.get_width() for bar in panel.containers[1]] == approx([50, 0, 195], abs=1e-3)


def test_the_exchange_is_drawn_with_its_price(result):
    heat, price = result["hourly"].plot_exchange().axes
    assert heat.dataLim.ymax == approx(4)
    assert price.lines[0].get_ydata()[:2].tolist() == approx([50, 20])


def test_a_duration_curve_sorts_the_steps_and_counts_their_weights(case):
    periods = [{"steps": 1, "weight": 100}, {"steps": 1, "weight": 3000}]
    flat = heatpact.run(case.with_values({"site.components.furnace.load": [2, 5], "time.periods": periods}))["flat"]
    export = flat.plot_duration().axes[0].lines[0]
    assert export.get_xdata().tolist() == [0, 3000, 3100]
    assert export.get_ydata()[:2].tolist() == approx([5, 2])


def test_the_stacks_of_a_grid_balance(result):
    (panel,) = result["flat"].plot_dispatch("utility").axes
    assert sorted(legend(panel)) == ["base: output", "station: export", "town: load"]
    assert (panel.dataLim.ymin, panel.dataLim.ymax) == approx((-10, 10))


def test_a_long_series_is_drawn_as_means_and_says_so(case):
    """Days of 12 h at 10 MW and 12 h at 4 MW have a mean of 7."""
    year = {"time": {}, "series.town_load": ([10] * 12 + [4] * 12) * 365, "site.components.furnace.load": 1}
    figure = heatpact.run(case.with_values(year), "flat")["flat"].plot_dispatch("utility")
    assert "means of 24 h" in figure.get_suptitle()
    assert figure.axes[0].dataLim.ymax == approx(7)


def test_names_are_drawn_as_plain_text(case):
    """Read as mathtext, the first name would raise. Matplotlib hides a label like the second."""
    name, plants = r"$\nonsense$", dict(case.utility.components)
    plants["_base"], plants[name] = plants.pop("base"), plants.pop("town")
    flat = heatpact.run(case.with_values({"utility.components": plants}), "flat")["flat"]
    result = heatpact.Result(name, "", {name: replace(flat, name=name), f"{name}2": flat})
    dispatch = result[name].plot_dispatch("utility")
    for figure in (result.plot_npv(), result[name].plot_exchange(), result[name].plot_duration(), dispatch):
        figure.savefig(io.BytesIO())
    assert {"_base: output", f"{name}: load"} < set(legend(dispatch.axes[0]))


def test_an_unknown_grid_gets_a_suggestion(result):
    with pytest.raises(ValueError, match="Did you mean 'network'"):
        result["flat"].plot_dispatch("utility", "netwrok")


def test_a_loss_too_small_to_show_is_labelled_right_of_the_axis(result):
    noisy = replace(result, contracts={"hourly": replace(result["hourly"], utility_npv=-1e-3)})
    (panel,) = noisy.plot_npv().axes
    (label,) = (text for text in panel.texts if text.get_text() in ("0", "0.00"))
    assert label.get_window_extent().x0 > panel.get_window_extent().x0


def test_equal_prices_are_one_curve(result):
    for plot in (heatpact.ContractResult.plot_exchange, heatpact.ContractResult.plot_duration):
        assert legend(plot(result["hourly"]).axes[1]) == ["export and import price"]
        assert legend(plot(result["flat"]).axes[1]) == ["export price", "import price"]


def test_a_grid_whose_stacks_differ_says_that_it_loses(case, result):
    lossy = heatpact.run(case.with_values({"utility.grids.network.loss": 0.08}), "flat")["flat"]
    assert lossy.plot_dispatch("utility").axes[0].get_title("left") == "network (8 % of what is fed in is lost)"
    assert result["flat"].plot_dispatch("utility").axes[0].get_title("left") == "network"
