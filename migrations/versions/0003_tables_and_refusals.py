"""Store any table of an analysis, keep what was refused with what was stored, and give every upload a state."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "analysis_tables",
        sa.Column(
            "analysis_id", sa.Integer(), sa.ForeignKey("analyses.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("rows", sa.Text(), nullable=False),
    )
    refusals = op.create_table(
        "refusals",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("survey_id", sa.Integer(), sa.ForeignKey("surveys.id", ondelete="CASCADE"), nullable=False),
        sa.Column("refused", sa.JSON(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("refusals_survey_id_idx", "refusals", ["survey_id"])
    op.add_column("calibrations", sa.Column("refusals_id", sa.Integer()))
    op.add_column("analyses", sa.Column("refused", sa.JSON(none_as_null=True)))
    op.execute(
        """
        UPDATE uploads SET stage = CASE
            WHEN status = 'succeeded' THEN 'stored'
            WHEN status = 'failed' AND error = 'it was cancelled' THEN 'cancelled'
            WHEN status = 'failed' THEN 'failed'
            ELSE coalesce(stage, 'fitting') END
        """
    )
    _keep_refusals_of_uploads(refusals)


def _keep_refusals_of_uploads(refusals: sa.Table) -> None:
    connection = op.get_bind()
    stored = sa.text("SELECT survey_id, wave, outcome FROM uploads WHERE status = 'succeeded' ORDER BY id")
    mark = sa.text(
        """
        UPDATE calibrations SET refusals_id = :refusals WHERE group_name = :group AND version = :version
            AND wave_id IN (SELECT id FROM waves WHERE survey_id = :survey AND name = :wave)
        """
    )
    for survey, wave, outcome in connection.execute(stored.columns(outcome=sa.JSON())).all():
        added = (
            refusals.insert().values(survey_id=survey, refused=outcome["refused"]).returning(refusals.c.id)
        )
        where = {"survey": survey, "refusals": connection.scalar(added) if outcome["refused"] else None}
        for row in outcome["calibrations"]:
            connection.execute(mark, {"wave": wave, **row, **where})
