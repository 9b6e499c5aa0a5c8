"""The API as tests use it."""

import json

from tests.support.servers import eventually


class Api:
    """An HTTP client with a few whole steps added. With a `backend` it also stands in for the workers."""

    def __init__(self, http, backend=None):
        self.http, self.backend = http, backend

    def __getattr__(self, name):
        return getattr(self.http, name)

    def json(self, path, **parameters):
        response = self.http.get(path, params=parameters or None)
        assert response.status_code == 200, response.text
        return response.json()

    def rows(self, path, **parameters):
        """Every row of a list, following `next`."""
        page = self.json(path, **{"limit": 10_000, **parameters})
        rows = page["data"]
        while page["next"]:
            page = self.json(page["next"])
            rows += page["data"]
        return rows

    def table(self, analysis, name, **parameters):
        """Every row of one of an analysis's tables, most of which come whole."""
        path = f"/v1/analyses/{analysis}/{name}"
        return self.rows(path, **parameters) if name == "findings" else self.json(path, **parameters)["data"]

    def submit(self, calibrations, survey="s", wave="w1", **fields):
        documents = [json.loads(each.to_json()) | {"wave": wave} for each in calibrations]
        response = self.http.put(
            f"/v1/surveys/{survey}/waves/{wave}", json={"calibrations": documents, **fields}
        )
        assert response.status_code == 200, response.text
        return response.json()["data"]

    def start(self, survey="s", **settings):
        response = self.http.post(f"/v1/surveys/{survey}/analyses", json=settings)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def wait(self, id, kind="analyses", seconds=60):
        if self.backend:
            self.work()

        def ended():
            state = self.json(f"/v1/{kind}/{id}")
            return state["status"] not in {"queued", "running"} and state

        return eventually(ended, seconds)

    def analyse(self, survey="s", **settings):
        analysis = self.wait(self.start(survey, **settings))
        assert analysis["status"] == "succeeded", analysis["error"]
        return analysis

    def results(self, analysis, **filters):
        return self.rows(f"/v1/analyses/{analysis['id']}/results", **filters)

    def delete_everything(self):
        for survey in self.rows("/v1/surveys"):
            assert self.http.delete(f"/v1/surveys/{survey['name']}").status_code == 204

    def pending_tasks(self):
        with self.backend.database.read() as connection:
            return (
                connection.exec_driver_sql("SELECT id FROM tasks WHERE state = 'pending' ORDER BY id")
                .scalars()
                .all()
            )

    def work(self):
        """Run every waiting task in this process."""
        from rdif_service.jobs.running import run_task

        while pending := self.pending_tasks():
            run_task(self.backend, pending[0])
