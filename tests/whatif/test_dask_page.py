"""The what-if page against a real cluster on loopback that accepts only TLS."""

import socket
from functools import cache

import dask
import pytest
from distributed import LocalCluster, Security

import engine
from dashboard.state import workers
from dashboard.state.workspace import Workspace
from engine.analysis.whatif.executors import executor_for
from engine.jobs.pool import Pool
from tests.dashboard.driving import finish_background_job, settle, table_with, visit
from tests.services.certificates import issue

pytestmark = pytest.mark.slow
SITES = b"id,role,latitude,longitude,demand,demand_sd\nC,centre,41,29,,\nA,,41.02,29.01,100,30\nB,,41.03,29.05,50,20\n"
MISSING_FILES = {"distributed.comm.tls.ca-file": "gone.pem", "distributed.comm.tls.client.cert": "gone.pem"}


@pytest.mark.parametrize(
    ("scheme", "settings", "words"),
    [
        ("tls", {}, "needs certificates.*TLS__CA_FILE"),
        ("tls", MISSING_FILES, "No such file.*TLS__CA_FILE"),
        ("tcp", {"distributed.comm.require-encryption": True}, "encryption required.*tls://"),
    ],
)
def test_a_fault_in_the_tls_settings_is_explained(scheme, settings, words):
    with socket.socket() as unused, dask.config.set(settings):
        unused.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(engine.CaseError, match=words), executor_for(address):
            pass


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    authority, certificate, key = issue(tmp_path)
    files = {"tls_ca_file": authority}
    for role in ("client", "scheduler", "worker"):
        files |= {f"tls_{role}_cert": certificate, f"tls_{role}_key": key}
    for name, file in {"CA_FILE": authority, "CLIENT__CERT": certificate, "CLIENT__KEY": key}.items():
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{name}", file)
    place = {"host": "127.0.0.1", "protocol": "tls://", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, security=Security(**files), **place
    ) as started:
        monkeypatch.setenv("HEMOPLAN_DASK", started.scheduler_address)
        # The page's worker must start after the variables are set.
        monkeypatch.setattr(workers, "_start_pool", cache(lambda: Pool(1)))
        yield started
        workers.shared_pool().close()


def test_the_page_runs_a_sweep_on_the_cluster(cluster, app, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.whatif.form.SECONDS_A_SCENARIO", 0.1)
    app.session_state["workspace"] = workspace = Workspace()
    workspace.add_files([("sites.csv", SITES)])
    settle(visit(app, "whatif"), "network")
    app.session_state["whatif.part"] = "Vary a setting"
    app.run().selectbox(key="whatif.network.first").set_value("fixed_cost").run()
    app.text_input(key="whatif.network.values.fixed_cost").set_value("100, 900")
    app.text_input(key="whatif.scheduler").set_value(cluster.scheduler_address).run()
    points = finish_background_job(app, "whatif.network.sweep")
    assert [point.result.has_plan for point in points] == [True, True]
    assert len(table_with(app, "Banks")) == 2
    assert cluster.workers[0].state.executed_count == 2
