"""Create the stored model."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "analysis_pairs",
        sa.Column("analysis_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("pair_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("analysis_id", "position", name=op.f("analysis_pairs_pkey")),
        sqlite_with_rowid=False,
    )
    op.create_index("analysis_pairs_pair_id_idx", "analysis_pairs", ["pair_id"])

    op.create_table(
        "api_keys",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("role IN ('read', 'write')", name=op.f("api_keys_role_check")),
        sa.PrimaryKeyConstraint("id", name=op.f("api_keys_pkey")),
        sa.UniqueConstraint("name", name=op.f("api_keys_name_key")),
        sa.UniqueConstraint("secret_hash", name=op.f("api_keys_secret_hash_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "consensus_results",
        sa.Column("analysis_id", sa.Integer(), nullable=False),
        sa.Column("calibration_id", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.Integer(), nullable=False),
        sa.Column("test", sa.SmallInteger(), nullable=False),
        sa.Column("statistic", sa.Double(), nullable=False),
        sa.Column("df", sa.SmallInteger(), nullable=False),
        sa.Column("p", sa.Double(), nullable=False),
        sa.Column("p_adjusted", sa.Double(), nullable=False),
        sa.Column("flagged", sa.Boolean(), nullable=False),
        sa.Column("delta", sa.Double(), nullable=True),
        sa.Column("se", sa.Double(), nullable=True),
        sa.Column("signed_gap", sa.Double(), nullable=True),
        sa.Column("unsigned_gap", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint(
            "analysis_id", "calibration_id", "item_id", "test", name=op.f("consensus_results_pkey")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "item_results",
        sa.Column("pair_id", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.Integer(), nullable=False),
        sa.Column("test", sa.SmallInteger(), nullable=False),
        sa.Column("statistic", sa.Double(), nullable=False),
        sa.Column("df", sa.SmallInteger(), nullable=False),
        sa.Column("p", sa.Double(), nullable=False),
        sa.Column("p_adjusted", sa.Double(), nullable=False),
        sa.Column("flagged", sa.Boolean(), nullable=False),
        sa.Column("delta", sa.Double(), nullable=True),
        sa.Column("se", sa.Double(), nullable=True),
        sa.Column("signed_gap", sa.Double(), nullable=True),
        sa.Column("unsigned_gap", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("pair_id", "item_id", "test", name=op.f("item_results_pkey")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "surveys",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("surveys_pkey")),
        sa.UniqueConstraint("name", name=op.f("surveys_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "tallies",
        sa.Column("analysis_id", sa.Integer(), nullable=False),
        sa.Column("calibration_id", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.Integer(), nullable=False),
        sa.Column("comparisons", sa.Integer(), nullable=False),
        sa.Column("intercept_flags", sa.Integer(), nullable=False),
        sa.Column("slope_flags", sa.Integer(), nullable=False),
        sa.Column("joint_flags", sa.Integer(), nullable=False),
        sa.Column("flagged", sa.Integer(), nullable=False),
        sa.Column("material", sa.Integer(), nullable=False),
        sa.Column("large", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("analysis_id", "calibration_id", "item_id", name=op.f("tallies_pkey")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "analyses",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("survey_id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("design", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("settings_key", sa.Text(), nullable=False),
        sa.Column("inputs_key", sa.Text(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("schedule", sa.Text(), nullable=True),
        sa.Column("pairs_total", sa.Integer(), nullable=False),
        sa.Column("pairs_done", sa.Integer(), nullable=False),
        sa.Column("pairs_reused", sa.Integer(), nullable=False),
        sa.Column("pairs_failed", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("summary", sa.JSON(none_as_null=True), nullable=True),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')",
            name=op.f("analyses_status_check"),
        ),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["surveys.id"], name=op.f("analyses_survey_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("analyses_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index("analyses_survey_id_idx", "analyses", ["survey_id"])

    op.create_table(
        "items",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("survey_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["surveys.id"], name=op.f("items_survey_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("items_pkey")),
        sa.UniqueConstraint("survey_id", "name", name=op.f("items_survey_id_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "schedules",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("survey_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("on_new_data", sa.Boolean(), nullable=False),
        sa.Column("quiet_seconds", sa.Double(), nullable=False),
        sa.Column("cron", sa.Text(), nullable=True),
        sa.Column("timezone", sa.Text(), nullable=False),
        sa.Column("paused", sa.Boolean(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("seen_revision", sa.Integer(), nullable=False),
        sa.Column("cron_due_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["surveys.id"], name=op.f("schedules_survey_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("schedules_pkey")),
        sa.UniqueConstraint("survey_id", "name", name=op.f("schedules_survey_id_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "sign_ins",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("key_id", sa.Integer(), nullable=False),
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["key_id"], ["api_keys.id"], name=op.f("sign_ins_key_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("sign_ins_pkey")),
        sa.UniqueConstraint("token_hash", name=op.f("sign_ins_token_hash_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "uploads",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("survey_id", sa.Integer(), nullable=False),
        sa.Column("wave", sa.Text(), nullable=False),
        sa.Column("wave_date", sa.Date(), nullable=True),
        sa.Column("file_names", sa.JSON(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("groups_done", sa.Integer(), nullable=False),
        sa.Column("groups_total", sa.Integer(), nullable=True),
        sa.Column("outcome", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'failed')", name=op.f("uploads_status_check")
        ),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["surveys.id"], name=op.f("uploads_survey_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("uploads_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index("uploads_survey_id_idx", "uploads", ["survey_id"])

    op.create_table(
        "waves",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("survey_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=True),
        sa.Column("dated_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["surveys.id"], name=op.f("waves_survey_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("waves_pkey")),
        sa.UniqueConstraint("survey_id", "name", name=op.f("waves_survey_id_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "calibrations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("wave_id", sa.Integer(), nullable=False),
        sa.Column("group_name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=True),
        sa.Column("parameter_count", sa.Integer(), nullable=False),
        sa.Column("item_names", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stated_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "state IN ('current', 'replaced', 'withdrawn')", name=op.f("calibrations_state_check")
        ),
        sa.ForeignKeyConstraint(
            ["wave_id"], ["waves.id"], name=op.f("calibrations_wave_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("calibrations_pkey")),
        sa.UniqueConstraint(
            "wave_id", "group_name", "version", name=op.f("calibrations_wave_id_group_name_version_key")
        ),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "consensus",
        sa.Column("analysis_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("overview", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analyses.id"], name=op.f("consensus_analysis_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("analysis_id", name=op.f("consensus_pkey")),
    )
    op.create_table(
        "schedule_runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("schedule_id", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ran_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("analysis_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "outcome IN ('started', 'skipped', 'refused')", name=op.f("schedule_runs_outcome_check")
        ),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analyses.id"], name=op.f("schedule_runs_analysis_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["schedule_id"], ["schedules.id"], name=op.f("schedule_runs_schedule_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("schedule_runs_pkey")),
        sa.UniqueConstraint("schedule_id", "due_at", name=op.f("schedule_runs_schedule_id_due_at_key")),
        sqlite_autoincrement=True,
    )
    op.create_index("schedule_runs_analysis_id_idx", "schedule_runs", ["analysis_id"])

    op.create_table(
        "tasks",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("survey", sa.Text(), nullable=False),
        sa.Column("analysis_id", sa.Integer(), nullable=True),
        sa.Column("upload_id", sa.Integer(), nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("last_attempt", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("claimed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("lease_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("payload", sa.JSON(), nullable=False),
        sa.CheckConstraint(
            "kind IN ('pairs', 'consensus', 'summary', 'calibrate')", name=op.f("tasks_kind_check")
        ),
        sa.CheckConstraint(
            "state IN ('pending', 'leased', 'done', 'failed')", name=op.f("tasks_state_check")
        ),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analyses.id"], name=op.f("tasks_analysis_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["upload_id"], ["uploads.id"], name=op.f("tasks_upload_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("tasks_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index("tasks_analysis_id_state_idx", "tasks", ["analysis_id", "state"])

    op.create_table(
        "upload_parts",
        sa.Column("upload_id", sa.Integer(), nullable=False),
        sa.Column("file", sa.Integer(), nullable=False),
        sa.Column("start", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["upload_id"], ["uploads.id"], name=op.f("upload_parts_upload_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("upload_id", "file", "start", name=op.f("upload_parts_pkey")),
    )
    op.create_table(
        "analysis_members",
        sa.Column("analysis_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("calibration_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis_id"],
            ["analyses.id"],
            name=op.f("analysis_members_analysis_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["calibration_id"], ["calibrations.id"], name=op.f("analysis_members_calibration_id_fkey")
        ),
        sa.PrimaryKeyConstraint("analysis_id", "position", name=op.f("analysis_members_pkey")),
    )
    op.create_index("analysis_members_calibration_id_idx", "analysis_members", ["calibration_id"])

    op.create_table(
        "pairs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("reference_id", sa.Integer(), nullable=False),
        sa.Column("focal_id", sa.Integer(), nullable=False),
        sa.Column("method_key", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("warning_codes", sa.Text(), nullable=False),
        sa.Column("items", sa.Integer(), nullable=False),
        sa.Column("intercept_flags", sa.Integer(), nullable=False),
        sa.Column("slope_flags", sa.Integer(), nullable=False),
        sa.Column("joint_flags", sa.Integer(), nullable=False),
        sa.Column("flagged_items", sa.Integer(), nullable=False),
        sa.Column("material_items", sa.Integer(), nullable=False),
        sa.Column("mean", sa.Double(), nullable=True),
        sa.Column("sd", sa.Double(), nullable=True),
        sa.Column("mean_gap", sa.Double(), nullable=True),
        sa.Column("largest_gap", sa.Double(), nullable=True),
        sa.CheckConstraint("status IN ('compared', 'not_comparable')", name=op.f("pairs_status_check")),
        sa.ForeignKeyConstraint(["focal_id"], ["calibrations.id"], name=op.f("pairs_focal_id_fkey")),
        sa.ForeignKeyConstraint(["reference_id"], ["calibrations.id"], name=op.f("pairs_reference_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("pairs_pkey")),
        sa.UniqueConstraint(
            "reference_id", "method_key", "focal_id", name=op.f("pairs_reference_id_method_key_focal_id_key")
        ),
        sqlite_autoincrement=True,
    )
    op.create_index("pairs_focal_id_idx", "pairs", ["focal_id"])

    op.create_table(
        "pair_details",
        sa.Column("pair_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("verdicts", sa.LargeBinary(), nullable=False),
        sa.Column("details", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["pair_id"], ["pairs.id"], name=op.f("pair_details_pair_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("pair_id", name=op.f("pair_details_pkey")),
    )

    op.execute(
        """
        CREATE VIEW result_rows AS
        SELECT surveys.name AS survey, analyses.id AS analysis,
            reference.group_name AS reference, focal.group_name AS focal, items.name AS item,
            CASE r.test WHEN 0 THEN 'intercept' WHEN 1 THEN 'slope' WHEN 2 THEN 'joint'
                ELSE 'threshold' || (r.test - 2) END AS test,
            r.statistic, r.df, r.p, r.p_adjusted, r.flagged, r.delta, r.se, r.signed_gap, r.unsigned_gap,
            CASE WHEN r.unsigned_gap < 0.05 THEN 'negligible' WHEN r.unsigned_gap < 0.10 THEN 'moderate'
                WHEN r.unsigned_gap >= 0.10 THEN 'large' END AS size,
            reference_wave.name AS reference_wave, focal_wave.name AS focal_wave
        FROM analyses
        JOIN surveys ON surveys.id = analyses.survey_id
        JOIN analysis_pairs ON analysis_pairs.analysis_id = analyses.id
        JOIN pairs ON pairs.id = analysis_pairs.pair_id
        JOIN item_results AS r ON r.pair_id = pairs.id
        JOIN items ON items.id = r.item_id
        JOIN calibrations AS reference ON reference.id = pairs.reference_id
        JOIN calibrations AS focal ON focal.id = pairs.focal_id
        JOIN waves AS reference_wave ON reference_wave.id = reference.wave_id
        JOIN waves AS focal_wave ON focal_wave.id = focal.wave_id
        WHERE analyses.status = 'succeeded'
        """
    )
