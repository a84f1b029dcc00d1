import pytest

from scorecard_core.data import demo as simulated
from scorecard_core.data.source import Source
from scorecard_core.study import finished
from scorecard_core.study.demo import demo_recipe
from scorecard_core.study.state import Study


@pytest.fixture(scope="session")
def card():
    """Built on a simulated portfolio in which nothing changes."""
    loans = simulated.simulate(1, odd_month=False, drift=0).loans
    return finished.card(Study(Source.of(loans), demo_recipe()))


@pytest.fixture(scope="session")
def calm():
    """Another 24 months of that population, about 1,000 loans each."""
    return simulated.simulate(2, 24_000, odd_month=False, drift=0)


@pytest.fixture
def loans(calm):
    return calm.loans.assign(month=calm.loans["issue_date"].dt.strftime("%Y-%m"))
