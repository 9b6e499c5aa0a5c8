"""Store any table of an analysis, refusals, summaries, decisions and questionnaires, and give every upload a state."""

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
    op.add_column("schedules", sa.Column("resumed_at", sa.DateTime(timezone=True)))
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
    op.create_table(
        "summaries",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column(
            "calibration_id",
            sa.Integer(),
            sa.ForeignKey("calibrations.id", ondelete="CASCADE"),
            nullable=False,
        ),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("summaries_calibration_id_idx", "summaries", ["calibration_id"])
    op.add_column("analyses", sa.Column("last_summary_id", sa.Integer()))
    op.add_column("findings", sa.Column("answer_gap", sa.Double()))
    op.add_column("findings", sa.Column("category", sa.Integer()))
    op.add_column("findings", sa.Column("category_gap", sa.Double()))
    op.add_column("findings", sa.Column("category_verdict", sa.Text()))
    op.add_column("findings", sa.Column("caution", sa.Text()))
    op.add_column("findings", sa.Column("decision", sa.Text()))
    op.add_column("findings", sa.Column("follow_up", sa.Text()))
    _fill_answer_gaps()
    op.create_table(
        "decisions",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("survey_id", sa.Integer(), sa.ForeignKey("surveys.id", ondelete="CASCADE"), nullable=False),
        sa.Column("group_name", sa.Text()),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("decision", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("wave", sa.Text()),
        sa.Column("gap", sa.Double()),
        sa.Column("key_name", sa.Text()),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("decision IN ('keep', 'free', 'revise', 'drop')", name="decision"),
        sqlite_autoincrement=True,
    )
    op.create_index("decisions_survey_id_idx", "decisions", ["survey_id"])
    op.add_column("analyses", sa.Column("last_decision_id", sa.Integer()))
    op.add_column("surveys", sa.Column("questionnaire_id", sa.Integer()))
    op.add_column("surveys", sa.Column("construct", sa.Text()))
    op.add_column("surveys", sa.Column("failed_constructs", sa.JSON(none_as_null=True)))


def _fill_answer_gaps() -> None:
    connection = op.get_bind()
    op.execute(
        "UPDATE findings SET answer_gap = CASE WHEN signed_gap < 0 THEN -unsigned_gap ELSE unsigned_gap END"
    )
    turn = sa.text(
        "UPDATE findings SET answer_gap = -answer_gap WHERE analysis_id = :analysis AND item = :item"
    )
    one = sa.text("SELECT overview FROM overviews WHERE analysis_id = :analysis").columns(overview=sa.JSON())
    for analysis in connection.scalars(sa.text("SELECT analysis_id FROM overviews")).all():
        for item in connection.execute(one, {"analysis": analysis}).scalar_one()["model"]["items"]:
            if item["slope"] < 0:
                connection.execute(turn, {"analysis": analysis, "item": item["item"]})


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
