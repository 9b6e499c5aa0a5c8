SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.analyses (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    status text NOT NULL,
    error text,
    design text NOT NULL,
    settings json NOT NULL,
    settings_key text NOT NULL,
    inputs_key text NOT NULL,
    engine_version text NOT NULL,
    schedule text,
    pairs_total integer NOT NULL,
    pairs_done integer NOT NULL,
    pairs_reused integer NOT NULL,
    pairs_failed integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    summary json,
    findings json,
    scale_id integer,
    is_whole boolean,
    CONSTRAINT analyses_status_check CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'succeeded'::text, 'failed'::text, 'cancelled'::text])))
);
CREATE SEQUENCE public.analyses_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.analyses_id_seq OWNED BY public.analyses.id;
CREATE TABLE public.analysis_earlier (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    calibration_id integer NOT NULL
);
CREATE TABLE public.analysis_members (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    calibration_id integer NOT NULL
);
CREATE TABLE public.analysis_pairs (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    pair_id integer NOT NULL
);
CREATE TABLE public.api_keys (
    id integer NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    secret_hash text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    CONSTRAINT api_keys_role_check CHECK ((role = ANY (ARRAY['read'::text, 'write'::text])))
);
CREATE SEQUENCE public.api_keys_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.api_keys_id_seq OWNED BY public.api_keys.id;
CREATE TABLE public.calibrations (
    id integer NOT NULL,
    wave_id integer NOT NULL,
    group_name text NOT NULL,
    version integer NOT NULL,
    state text NOT NULL,
    content_hash text NOT NULL,
    model text NOT NULL,
    n integer,
    parameter_count integer NOT NULL,
    item_names json NOT NULL,
    created_at timestamp with time zone NOT NULL,
    stated_at timestamp with time zone NOT NULL,
    document text NOT NULL,
    labels_hash text,
    CONSTRAINT calibrations_state_check CHECK ((state = ANY (ARRAY['current'::text, 'replaced'::text, 'withdrawn'::text])))
);
CREATE SEQUENCE public.calibrations_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.calibrations_id_seq OWNED BY public.calibrations.id;
CREATE TABLE public.consensus (
    analysis_id integer NOT NULL,
    overview json NOT NULL
);
CREATE TABLE public.consensus_results (
    analysis_id integer NOT NULL,
    calibration_id integer NOT NULL,
    item_id integer NOT NULL,
    test smallint NOT NULL,
    statistic double precision NOT NULL,
    df smallint NOT NULL,
    p double precision NOT NULL,
    p_adjusted double precision NOT NULL,
    flagged boolean NOT NULL,
    delta double precision,
    se double precision,
    signed_gap double precision,
    unsigned_gap double precision,
    verdict smallint,
    gap_se double precision
);
CREATE TABLE public.findings (
    analysis_id integer NOT NULL,
    "position" integer NOT NULL,
    calibration_id integer NOT NULL,
    sort_value double precision NOT NULL,
    signed_gap double precision,
    unsigned_gap double precision,
    gap_se double precision,
    naive_shift double precision,
    rmsd double precision,
    verdict text,
    pattern text,
    size text,
    label text,
    item text NOT NULL,
    against text NOT NULL,
    sentence text NOT NULL
);
CREATE TABLE public.flag_index (
    survey_id integer NOT NULL,
    name text NOT NULL,
    first_pair integer NOT NULL,
    last_pair integer NOT NULL,
    content bytea NOT NULL
);
ALTER TABLE ONLY public.flag_index ALTER COLUMN content SET STORAGE EXTERNAL;
CREATE TABLE public.item_results (
    pair_id integer NOT NULL,
    item_id integer NOT NULL,
    test smallint NOT NULL,
    statistic double precision NOT NULL,
    df smallint NOT NULL,
    p double precision NOT NULL,
    p_adjusted double precision NOT NULL,
    flagged boolean NOT NULL,
    delta double precision,
    se double precision,
    signed_gap double precision,
    unsigned_gap double precision,
    verdict smallint,
    gap_se double precision
);
CREATE TABLE public.items (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    name text NOT NULL
);
CREATE SEQUENCE public.items_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.items_id_seq OWNED BY public.items.id;
CREATE TABLE public.overviews (
    analysis_id integer NOT NULL,
    overview json NOT NULL
);
CREATE TABLE public.pair_details (
    pair_id integer NOT NULL,
    verdicts bytea NOT NULL,
    details text NOT NULL
);
CREATE TABLE public.pairs (
    id integer NOT NULL,
    reference_id integer NOT NULL,
    focal_id integer NOT NULL,
    method_key text NOT NULL,
    status text NOT NULL,
    warning_codes text NOT NULL,
    items integer NOT NULL,
    intercept_flags integer NOT NULL,
    slope_flags integer NOT NULL,
    joint_flags integer NOT NULL,
    flagged_items integer NOT NULL,
    material_items integer NOT NULL,
    mean double precision,
    sd double precision,
    mean_gap double precision,
    largest_gap double precision,
    mean_se double precision,
    sd_se double precision,
    tau double precision,
    slope_tau double precision,
    differing_items integer,
    comparable_items integer,
    CONSTRAINT pairs_status_check CHECK ((status = ANY (ARRAY['compared'::text, 'not_comparable'::text])))
);
CREATE SEQUENCE public.pairs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.pairs_id_seq OWNED BY public.pairs.id;
CREATE TABLE public.pulses (
    host text NOT NULL,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.surveys (
    id integer NOT NULL,
    name text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revision integer NOT NULL,
    changed_at timestamp with time zone NOT NULL,
    scale_id integer
);
CREATE TABLE public.waves (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    name text NOT NULL,
    date date,
    dated_at timestamp with time zone
);
CREATE VIEW public.result_rows AS
 SELECT surveys.name AS survey,
    analyses.id AS analysis,
    reference.group_name AS reference,
    focal.group_name AS focal,
    items.name AS item,
        CASE r.test
            WHEN 0 THEN 'intercept'::text
            WHEN 1 THEN 'slope'::text
            WHEN 2 THEN 'joint'::text
            ELSE ('threshold'::text || (r.test - 2))
        END AS test,
    r.statistic,
    r.df,
    r.p,
    r.p_adjusted,
    r.flagged,
    r.delta,
    r.se,
    r.signed_gap,
    r.unsigned_gap,
        CASE
            WHEN (r.unsigned_gap < (0.05)::double precision) THEN 'negligible'::text
            WHEN (r.unsigned_gap < (0.10)::double precision) THEN 'moderate'::text
            WHEN (r.unsigned_gap >= (0.10)::double precision) THEN 'large'::text
            ELSE NULL::text
        END AS size,
    reference_wave.name AS reference_wave,
    focal_wave.name AS focal_wave,
        CASE r.verdict
            WHEN 0 THEN 'comparable'::text
            WHEN 1 THEN 'undecided'::text
            WHEN 2 THEN 'differs'::text
            ELSE NULL::text
        END AS verdict,
    r.gap_se
   FROM (((((((((public.analyses
     JOIN public.surveys ON ((surveys.id = analyses.survey_id)))
     JOIN public.analysis_pairs ON ((analysis_pairs.analysis_id = analyses.id)))
     JOIN public.pairs ON ((pairs.id = analysis_pairs.pair_id)))
     JOIN public.item_results r ON ((r.pair_id = pairs.id)))
     JOIN public.items ON ((items.id = r.item_id)))
     JOIN public.calibrations reference ON ((reference.id = pairs.reference_id)))
     JOIN public.calibrations focal ON ((focal.id = pairs.focal_id)))
     JOIN public.waves reference_wave ON ((reference_wave.id = reference.wave_id)))
     JOIN public.waves focal_wave ON ((focal_wave.id = focal.wave_id)))
  WHERE (analyses.status = 'succeeded'::text);
CREATE TABLE public.scales (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    content_hash text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    document text NOT NULL
);
CREATE SEQUENCE public.scales_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.scales_id_seq OWNED BY public.scales.id;
CREATE TABLE public.schedule_runs (
    id integer NOT NULL,
    schedule_id integer NOT NULL,
    due_at timestamp with time zone NOT NULL,
    ran_at timestamp with time zone NOT NULL,
    outcome text NOT NULL,
    reason text,
    analysis_id integer,
    CONSTRAINT schedule_runs_outcome_check CHECK ((outcome = ANY (ARRAY['started'::text, 'skipped'::text, 'refused'::text])))
);
CREATE SEQUENCE public.schedule_runs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.schedule_runs_id_seq OWNED BY public.schedule_runs.id;
CREATE TABLE public.schedules (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    name text NOT NULL,
    on_new_data boolean NOT NULL,
    quiet_seconds double precision NOT NULL,
    cron text,
    timezone text NOT NULL,
    paused boolean NOT NULL,
    settings json NOT NULL,
    seen_revision integer NOT NULL,
    cron_due_at timestamp with time zone
);
CREATE SEQUENCE public.schedules_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.schedules_id_seq OWNED BY public.schedules.id;
CREATE TABLE public.sign_ins (
    id integer NOT NULL,
    key_id integer NOT NULL,
    token_hash text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.sign_ins_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sign_ins_id_seq OWNED BY public.sign_ins.id;
CREATE SEQUENCE public.surveys_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.surveys_id_seq OWNED BY public.surveys.id;
CREATE TABLE public.tallies (
    analysis_id integer NOT NULL,
    calibration_id integer NOT NULL,
    item_id integer NOT NULL,
    comparisons integer NOT NULL,
    intercept_flags integer NOT NULL,
    slope_flags integer NOT NULL,
    joint_flags integer NOT NULL,
    flagged integer NOT NULL,
    material integer NOT NULL,
    large integer NOT NULL,
    differing integer
);
CREATE TABLE public.tasks (
    id integer NOT NULL,
    kind text NOT NULL,
    survey text NOT NULL,
    analysis_id integer,
    upload_id integer,
    state text NOT NULL,
    attempt integer NOT NULL,
    last_attempt integer NOT NULL,
    error text,
    created_at timestamp with time zone NOT NULL,
    sent_at timestamp with time zone,
    claimed_at timestamp with time zone,
    lease_until timestamp with time zone,
    payload json NOT NULL,
    CONSTRAINT tasks_kind_check CHECK ((kind = ANY (ARRAY['pairs'::text, 'consensus'::text, 'summary'::text, 'calibrate'::text]))),
    CONSTRAINT tasks_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'leased'::text, 'done'::text, 'failed'::text])))
);
CREATE SEQUENCE public.tasks_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tasks_id_seq OWNED BY public.tasks.id;
CREATE TABLE public.upload_parts (
    upload_id integer NOT NULL,
    file integer NOT NULL,
    start bigint NOT NULL,
    content bytea NOT NULL
);
CREATE TABLE public.uploads (
    id integer NOT NULL,
    survey_id integer NOT NULL,
    wave text NOT NULL,
    wave_date date,
    file_names json NOT NULL,
    options json NOT NULL,
    status text NOT NULL,
    error text,
    groups_done integer NOT NULL,
    groups_total integer,
    outcome json NOT NULL,
    created_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone,
    stage text,
    draft json,
    expires_at timestamp with time zone,
    analysis_id integer,
    CONSTRAINT uploads_status_check CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'succeeded'::text, 'failed'::text])))
);
CREATE SEQUENCE public.uploads_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.uploads_id_seq OWNED BY public.uploads.id;
CREATE SEQUENCE public.waves_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.waves_id_seq OWNED BY public.waves.id;
ALTER TABLE ONLY public.analyses ALTER COLUMN id SET DEFAULT nextval('public.analyses_id_seq'::regclass);
ALTER TABLE ONLY public.api_keys ALTER COLUMN id SET DEFAULT nextval('public.api_keys_id_seq'::regclass);
ALTER TABLE ONLY public.calibrations ALTER COLUMN id SET DEFAULT nextval('public.calibrations_id_seq'::regclass);
ALTER TABLE ONLY public.items ALTER COLUMN id SET DEFAULT nextval('public.items_id_seq'::regclass);
ALTER TABLE ONLY public.pairs ALTER COLUMN id SET DEFAULT nextval('public.pairs_id_seq'::regclass);
ALTER TABLE ONLY public.scales ALTER COLUMN id SET DEFAULT nextval('public.scales_id_seq'::regclass);
ALTER TABLE ONLY public.schedule_runs ALTER COLUMN id SET DEFAULT nextval('public.schedule_runs_id_seq'::regclass);
ALTER TABLE ONLY public.schedules ALTER COLUMN id SET DEFAULT nextval('public.schedules_id_seq'::regclass);
ALTER TABLE ONLY public.sign_ins ALTER COLUMN id SET DEFAULT nextval('public.sign_ins_id_seq'::regclass);
ALTER TABLE ONLY public.surveys ALTER COLUMN id SET DEFAULT nextval('public.surveys_id_seq'::regclass);
ALTER TABLE ONLY public.tasks ALTER COLUMN id SET DEFAULT nextval('public.tasks_id_seq'::regclass);
ALTER TABLE ONLY public.uploads ALTER COLUMN id SET DEFAULT nextval('public.uploads_id_seq'::regclass);
ALTER TABLE ONLY public.waves ALTER COLUMN id SET DEFAULT nextval('public.waves_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0002');
INSERT INTO public.analyses VALUES (1, 1, 'succeeded', NULL, 'latest', '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null, "tolerance": 0.05}', '71a9b56e3dca67932d4a0e0afa9d1b0c', '6fe73afb5b17e01d3919686f3112f72c', '2', NULL, 3, 3, 0, 0, '2026-12-24 09:39:05.563602+00', '2026-12-24 09:39:07.250526+00', '2026-12-24 09:39:07.516217+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"majority_dif": 3, "few_items": 3, "ambiguous": 2}, "comparisons": 12, "flagged": 8, "material": 4, "large": 0, "sentences": ["Across 3 pairs and 4 items, 8 of 12 item comparisons are flagged (67%); in 4 of those the gap is not negligible, and in 0 it is large.", "The items with the most pairwise flags that are not negligible: obey (1), news (1), rights (1).", "The groups with the most pairwise flags that are not negligible: COL (4), BGR (3), CHL (1).", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, half or more of the items differ, which is more than the method can sort out; in 2, another scaling fits almost as well; in 3, under five items are shared.", "For a link that holds where many items differ, run `rdif analyse`, or use the method adaptive."]}', '{"sentences": ["All 12 tested combinations of group and item are comparable: they lie within 5 points of the consensus."], "differs": 0, "comparable": 12, "undecided": 0, "untested": 0}', NULL, true);
INSERT INTO public.analyses VALUES (4, 2, 'succeeded', NULL, 'latest', '{"method": "adaptive", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null, "tolerance": 0.05}', 'd935e314673a8d52a6de588fefbc0da6', '7d88e1f7bcf534780cf245b272dbccf3', '2', NULL, 3, 3, 0, 0, '2026-12-24 09:39:08.285909+00', '2026-12-24 09:39:08.316114+00', '2026-12-24 09:39:08.415577+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"few_items": 3}, "comparisons": 12, "flagged": 0, "material": 0, "large": 0, "sentences": ["Across 3 pairs and 4 items, 0 of 12 item comparisons are flagged (0%); in 0 of those the gap is not negligible, and in 0 it is large.", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, under five items are shared."]}', '{"sentences": ["Of 12 tested combinations of group and item, none clearly differs from the fixed scale by more than 5 points. Comparable: 3. Undecided: 9.", "Undecided is the usual verdict here. It would take about 4 times as many respondents (roughly 1,000 a group) to show that sound items are comparable."], "differs": 0, "comparable": 3, "undecided": 9, "untested": 0}', 1, true);
INSERT INTO public.analyses VALUES (2, 1, 'succeeded', NULL, 'latest', '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null, "tolerance": 0.05}', '71a9b56e3dca67932d4a0e0afa9d1b0c', '383069efd1e4fdf53e97c27450f1fc7a', '2', NULL, 3, 3, 1, 0, '2026-12-24 09:39:07.729201+00', '2026-12-24 09:39:07.764484+00', '2026-12-24 09:39:07.853105+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"majority_dif": 3, "few_items": 3, "ambiguous": 2}, "comparisons": 12, "flagged": 8, "material": 7, "large": 2, "sentences": ["Across 3 pairs and 4 items, 8 of 12 item comparisons are flagged (67%); in 7 of those the gap is not negligible, and in 2 it is large.", "The items with the most pairwise flags that are not negligible: news (3), obey (2), rights (2).", "The groups with the most pairwise flags that are not negligible: BGR (6), CHL (4), COL (4).", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, half or more of the items differ, which is more than the method can sort out; in 2, another scaling fits almost as well; in 3, under five items are shared.", "For a link that holds where many items differ, run `rdif analyse`, or use the method adaptive."]}', '{"sentences": ["This analysis mixes waves: w1 for CHL, COL; w2 for BGR.", "Of 12 tested combinations of group and item, none clearly differs from the consensus by more than 5 points. Comparable: 11. Undecided: 1."], "differs": 0, "comparable": 11, "undecided": 1, "untested": 0}', NULL, true);
INSERT INTO public.analyses VALUES (3, 2, 'succeeded', NULL, 'latest', '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null, "tolerance": 0.05}', '71a9b56e3dca67932d4a0e0afa9d1b0c', '1bbb9b547ca230eff7fd1d085fbde927', '2', NULL, 3, 3, 0, 0, '2026-12-24 09:39:08.028868+00', '2026-12-24 09:39:08.056531+00', '2026-12-24 09:39:08.113231+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"few_items": 3}, "comparisons": 12, "flagged": 1, "material": 1, "large": 0, "sentences": ["Across 3 pairs and 4 items, 1 of 12 item comparisons are flagged (8%); in 1 of those the gap is not negligible, and in 0 it is large.", "The items with the most pairwise flags that are not negligible: q2 (1).", "The groups with the most pairwise flags that are not negligible: B (1), C (1).", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, under five items are shared."]}', '{"sentences": ["Of 12 tested combinations of group and item, none clearly differs from the consensus by more than 5 points. Comparable: 9. Undecided: 3."], "differs": 0, "comparable": 9, "undecided": 3, "untested": 0}', NULL, true);
INSERT INTO public.analysis_earlier VALUES (2, 0, 1);
INSERT INTO public.analysis_earlier VALUES (4, 0, 5);
INSERT INTO public.analysis_earlier VALUES (4, 1, 6);
INSERT INTO public.analysis_earlier VALUES (4, 2, 7);
INSERT INTO public.analysis_members VALUES (1, 0, 1);
INSERT INTO public.analysis_members VALUES (1, 1, 2);
INSERT INTO public.analysis_members VALUES (1, 2, 3);
INSERT INTO public.analysis_members VALUES (2, 0, 4);
INSERT INTO public.analysis_members VALUES (2, 1, 2);
INSERT INTO public.analysis_members VALUES (2, 2, 3);
INSERT INTO public.analysis_members VALUES (3, 0, 5);
INSERT INTO public.analysis_members VALUES (3, 1, 6);
INSERT INTO public.analysis_members VALUES (3, 2, 7);
INSERT INTO public.analysis_members VALUES (4, 0, 8);
INSERT INTO public.analysis_members VALUES (4, 1, 9);
INSERT INTO public.analysis_members VALUES (4, 2, 10);
INSERT INTO public.analysis_pairs VALUES (1, 0, 1);
INSERT INTO public.analysis_pairs VALUES (1, 1, 2);
INSERT INTO public.analysis_pairs VALUES (1, 2, 3);
INSERT INTO public.analysis_pairs VALUES (2, 2, 3);
INSERT INTO public.analysis_pairs VALUES (2, 0, 4);
INSERT INTO public.analysis_pairs VALUES (2, 1, 5);
INSERT INTO public.analysis_pairs VALUES (3, 0, 6);
INSERT INTO public.analysis_pairs VALUES (3, 1, 7);
INSERT INTO public.analysis_pairs VALUES (3, 2, 8);
INSERT INTO public.analysis_pairs VALUES (4, 0, 9);
INSERT INTO public.analysis_pairs VALUES (4, 1, 10);
INSERT INTO public.analysis_pairs VALUES (4, 2, 11);
INSERT INTO public.calibrations VALUES (1, 1, 'BGR', 1, 'current', '3fc9a2faf420fa54cfdcfa5025efea97d20231ac070b3a28050b7df4db0078b0', '2pl', 2940, 8, '["obey", "rights", "vote", "news"]', '2026-12-24 09:39:05.447935+00', '2026-12-24 09:39:05.447935+00', '{"group":"BGR","wave":"w1","model":"2pl","n":2940,"items":[{"id":"obey","slope":1.63986855517969,"intercepts":[2.28208983061231]},{"id":"rights","slope":2.88246874715455,"intercepts":[4.09782628606263]},{"id":"vote","slope":1.11603906674848,"intercepts":[1.38851920281157]},{"id":"news","slope":1.1497631947967,"intercepts":[0.729666001651067]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.0118976744364325,0.00749720570547278,-0.000102451134534149,-0.00118187298199335,0.000411501607094712,0.0000510871275281627,0.000202426987711946,0.0000125461046934735],[0.00749720570547278,0.00926709541192187,-0.00063353135098118,0.000896708142819505,0.0000448765853626181,0.000657925666404498,-0.000100193572382959,0.000651930902991111],[-0.000102451134534147,-0.000633531350981179,0.0529728346483932,0.0505054295127102,0.0000568012855323445,-0.000132980194478271,-0.000472511434922333,-0.0000900449227118559],[-0.00118187298199335,0.000896708142819506,0.0505054295127102,0.0590691231849626,-0.0006558211930111,0.000914703833525803,-0.0012278661337027,0.00099029006025002],[0.000411501607094712,0.0000448765853626183,0.000056801285532345,-0.0006558211930111,0.00583769827710576,0.00226019697181529,0.000583545122545085,0.0000991866407567052],[0.0000510871275281627,0.000657925666404498,-0.00013298019447827,0.000914703833525804,0.00226019697181528,0.00358051644087292,0.000144981987637822,0.000482081457640284],[0.000202426987711946,-0.000100193572382959,-0.000472511434922334,-0.0012278661337027,0.000583545122545085,0.000144981987637822,0.00556911195541132,0.00121853421239522],[0.0000125461046934735,0.000651930902991111,-0.0000900449227118558,0.00099029006025002,0.0000991866407567051,0.000482081457640284,0.00121853421239522,0.00260867060409019]]},"errors":"model","excluded":[],"notes":[]}', NULL);
INSERT INTO public.calibrations VALUES (2, 1, 'CHL', 1, 'current', 'a1ad6d7b0ccb836165759ff7f942e187f31cd09e9f334abf059ea07a6e0fd5f2', '2pl', 5024, 8, '["obey", "rights", "vote", "news"]', '2026-12-24 09:39:05.447935+00', '2026-12-24 09:39:05.447935+00', '{"group":"CHL","wave":"w1","model":"2pl","n":5024,"items":[{"id":"obey","slope":1.97183976931857,"intercepts":[2.92147772447397]},{"id":"rights","slope":2.91438822683654,"intercepts":[3.26555432295689]},{"id":"vote","slope":1.66447164665012,"intercepts":[1.76493344563504]},{"id":"news","slope":1.79582454897204,"intercepts":[0.925656149780643]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.00842039928587226,0.00647015120883491,0.00122762570129458,0.000496656505379063,0.000515548039465195,0.000126885320370273,0.000348013903193992,0.0000926792248307278],[0.00647015120883491,0.0085862353239603,0.000368903127470883,0.00149356591780572,0.000099365070498068,0.000745117134005768,-0.0000680828088741132,0.000763355951987509],[0.00122762570129458,0.000368903127470884,0.020875048351221,0.0156402888615161,0.0000878092474549273,-0.000174614195540615,-0.000022387125073939,7.05260054012691e-7],[0.000496656505379062,0.00149356591780573,0.0156402888615161,0.016847008321089,-0.00037542659500142,0.000840127393401947,-0.000545198583938739,0.00103536389863],[0.000515548039465195,0.0000993650704980679,0.0000878092474549277,-0.000375426595001419,0.00509682033518217,0.0024805317779173,0.000539531625905215,0.000103923238011191],[0.000126885320370274,0.000745117134005768,-0.000174614195540616,0.000840127393401947,0.0024805317779173,0.00343299099814958,0.000104596611996802,0.000659652254879766],[0.000348013903193992,-0.0000680828088741131,-0.0000223871250739391,-0.000545198583938739,0.000539531625905215,0.000104596611996801,0.00531201530750689,0.00140644499679778],[0.0000926792248307278,0.000763355951987509,7.05260054011904e-7,0.00103536389863,0.000103923238011191,0.000659652254879766,0.00140644499679778,0.00237809529374744]]},"errors":"model","excluded":[],"notes":[]}', NULL);
INSERT INTO public.calibrations VALUES (3, 1, 'COL', 1, 'current', '9f7b5f6a01c5d752ee1b2d70b014b8e73da13019ececc6025aec087029a1539d', '2pl', 5536, 8, '["obey", "rights", "vote", "news"]', '2026-12-24 09:39:05.447935+00', '2026-12-24 09:39:05.447935+00', '{"group":"COL","wave":"w1","model":"2pl","n":5536,"items":[{"id":"obey","slope":1.21657763340034,"intercepts":[2.56369290530068]},{"id":"rights","slope":1.89718448596838,"intercepts":[3.72308492611845]},{"id":"vote","slope":1.294910343237,"intercepts":[2.16697602817684]},{"id":"news","slope":1.30970573688468,"intercepts":[0.855812290328979]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.00540152045706056,0.00375880235298633,0.000202728395046474,-0.0000795384911770523,0.000255222069666845,0.0000659442812366578,-0.0000600760873843459,-0.00003403239929776],[0.00375880235298633,0.00514518951965593,-0.0000490692572246768,0.000337792014258354,0.0000708911544340847,0.000331296172660771,-0.000155657681785737,0.000261470822409827],[0.000202728395046474,-0.0000490692572246765,0.0137435645530699,0.0137799392584175,-0.0000506607855573378,-0.00017506631482723,-0.000406884556307951,-0.000106273165522646],[-0.0000795384911770521,0.000337792014258354,0.0137799392584176,0.0184448119351906,-0.000346059330221982,0.000237130206978165,-0.000704489527910476,0.000317493145125366],[0.000255222069666845,0.0000708911544340847,-0.0000506607855573377,-0.000346059330221982,0.00496147670423783,0.00303445645426091,0.000258777819251616,0.0000537912639471689],[0.0000659442812366578,0.000331296172660771,-0.00017506631482723,0.000237130206978165,0.00303445645426091,0.00391686354967021,0.0000556949728462127,0.000339993621055574],[-0.0000600760873843458,-0.000155657681785737,-0.000406884556307951,-0.000704489527910476,0.000258777819251616,0.0000556949728462128,0.00422497069547108,0.001088197262822],[-0.00003403239929776,0.000261470822409827,-0.000106273165522646,0.000317493145125366,0.0000537912639471689,0.000339993621055574,0.001088197262822,0.00168061406989132]]},"errors":"model","excluded":[],"notes":[]}', NULL);
INSERT INTO public.calibrations VALUES (4, 2, 'BGR', 1, 'current', '962ceb4f206dd4c87ead71944492318d17a8fa89ba6abfdf888273ec242580c1', '2pl', 2940, 8, '["obey", "rights", "vote", "news"]', '2026-12-24 09:39:07.693037+00', '2026-12-24 09:39:07.693037+00', '{"group":"BGR","wave":"w2","model":"2pl","n":2940,"items":[{"id":"obey","slope":1.63986855517969,"intercepts":[2.28208983061231]},{"id":"rights","slope":2.88246874715455,"intercepts":[4.09782628606263]},{"id":"vote","slope":1.11603906674848,"intercepts":[2.38851920281157]},{"id":"news","slope":1.1497631947967,"intercepts":[0.729666001651067]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.0118976744364325,0.00749720570547278,-0.000102451134534149,-0.00118187298199335,0.000411501607094712,0.0000510871275281627,0.000202426987711946,0.0000125461046934735],[0.00749720570547278,0.00926709541192187,-0.00063353135098118,0.000896708142819505,0.0000448765853626181,0.000657925666404498,-0.000100193572382959,0.000651930902991111],[-0.000102451134534147,-0.000633531350981179,0.0529728346483932,0.0505054295127102,0.0000568012855323445,-0.000132980194478271,-0.000472511434922333,-0.0000900449227118559],[-0.00118187298199335,0.000896708142819506,0.0505054295127102,0.0590691231849626,-0.0006558211930111,0.000914703833525803,-0.0012278661337027,0.00099029006025002],[0.000411501607094712,0.0000448765853626183,0.000056801285532345,-0.0006558211930111,0.00583769827710576,0.00226019697181529,0.000583545122545085,0.0000991866407567052],[0.0000510871275281627,0.000657925666404498,-0.00013298019447827,0.000914703833525804,0.00226019697181528,0.00358051644087292,0.000144981987637822,0.000482081457640284],[0.000202426987711946,-0.000100193572382959,-0.000472511434922334,-0.0012278661337027,0.000583545122545085,0.000144981987637822,0.00556911195541132,0.00121853421239522],[0.0000125461046934735,0.000651930902991111,-0.0000900449227118558,0.00099029006025002,0.0000991866407567051,0.000482081457640284,0.00121853421239522,0.00260867060409019]]},"errors":"model","excluded":[],"notes":[]}', NULL);
INSERT INTO public.calibrations VALUES (5, 3, 'A', 1, 'current', '95fe03bd51543ea34e041ab53b78c52b13eee667f3d6b6ef8f473f079b8dac67', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.003719+00', '2026-12-24 09:39:08.003719+00', '{"group":"A","wave":"w1","model":"pcm","n":300,"items":[{"id":"q0","slope":0.7706940293445782,"intercepts":[0.6527574575327376,-0.636104123277312],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7706940293445782,"intercepts":[0.4913969517880819,-0.54629384673159],"categories":[0,1,2]},{"id":"q2","slope":0.7706940293445782,"intercepts":[0.5104725845528301,-0.22260296202522797],"categories":[0,1,2]},{"id":"q3","slope":0.7706940293445782,"intercepts":[0.45853221554973744,-0.23986500599343194],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.006477255333340798,0.0027281499360309646,-0.0026377353971389463,0.006477255333340798,0.0025950454577429944,-0.0026805108559070723,0.006477255333340798,0.002987632246001826,-0.0021736805158852762,0.006477255333340798,0.002892691316135526,-0.0022572219383047865],[0.0027281499360309646,0.024685175933989726,-0.0057661751214201605,0.0027281499360309646,0.0032996824398614723,0.0006502238013722602,0.0027281499360309646,0.003494776126089983,0.0009102546438773912,0.0027281499360309646,0.003448431307628434,0.0008676183112683919],[-0.0026377353971389463,-0.0057661751214201605,0.024502356876258916,-0.0026377353971389463,0.0007384259719432158,0.003300421494127009,-0.0026377353971389463,0.0005436141333257316,0.0030606632306792517,-0.0026377353971389463,0.0005910149856131516,0.0031009162772590152],[0.006477255333340798,0.0027281499360309646,-0.0026377353971389463,0.006477255333340798,0.0025950454577429944,-0.0026805108559070723,0.006477255333340798,0.002987632246001826,-0.0021736805158852762,0.006477255333340798,0.002892691316135526,-0.0022572219383047865],[0.0025950454577429944,0.0032996824398614723,0.0007384259719432158,0.0025950454577429944,0.02421683526877313,-0.006305470323529636,0.0025950454577429944,0.0034246339437657832,0.0009670014563722133,0.0025950454577429944,0.0033808256773290675,0.0009263059873329906],[-0.0026805108559070723,0.0006502238013722602,0.003300421494127009,-0.0026805108559070723,-0.006305470323529636,0.024858847970909616,-0.0026805108559070723,0.0005199949126482535,0.003079557692925719,-0.0026805108559070723,0.0005682307070669667,0.003120478969799689],[0.006477255333340798,0.0027281499360309646,-0.0026377353971389463,0.006477255333340798,0.0025950454577429944,-0.0026805108559070723,0.006477255333340798,0.002987632246001826,-0.0021736805158852762,0.006477255333340798,0.002892691316135526,-0.0022572219383047865],[0.002987632246001826,0.003494776126089983,0.0005436141333257316,0.002987632246001826,0.0034246339437657832,0.0005199949126482535,0.002987632246001826,0.026396380089038503,-0.007064916983674776,0.002987632246001826,0.0035880662273444835,0.0007576037963338573],[-0.0021736805158852762,0.0009102546438773912,0.0030606632306792517,-0.0021736805158852762,0.0009670014563722133,0.003079557692925719,-0.0021736805158852762,-0.007064916983674776,0.023248531761525665,-0.0021736805158852762,0.0008442342393180362,0.002918548366399944],[0.006477255333340798,0.0027281499360309646,-0.0026377353971389463,0.006477255333340798,0.0025950454577429944,-0.0026805108559070723,0.006477255333340798,0.002987632246001826,-0.0021736805158852762,0.006477255333340798,0.002892691316135526,-0.0022572219383047865],[0.002892691316135526,0.003448431307628434,0.0005910149856131516,0.002892691316135526,0.0033808256773290675,0.0005682307070669667,0.002892691316135526,0.0035880662273444835,0.0008442342393180362,0.002892691316135526,0.025963441837536298,-0.007156920930735283],[-0.0022572219383047865,0.0008676183112683919,0.0031009162772590152,-0.0022572219383047865,0.0009263059873329906,0.003120478969799689,-0.0022572219383047865,0.0007576037963338573,0.002918548366399944,-0.0022572219383047865,-0.007156920930735283,0.023590801488000666]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.calibrations VALUES (6, 3, 'B', 1, 'current', 'b35c010471c7a49ddbee1d6e7c4c985d65bacb57a17035f0160642e9d5611050', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.003719+00', '2026-12-24 09:39:08.003719+00', '{"group":"B","wave":"w1","model":"pcm","n":300,"items":[{"id":"q0","slope":0.7812951034049676,"intercepts":[0.5538859934173573,-0.38476745897465214],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7812951034049676,"intercepts":[0.5232746558771646,-0.6395763125515607],"categories":[0,1,2]},{"id":"q2","slope":0.7812951034049676,"intercepts":[0.13117014210079853,-0.5374440030783082],"categories":[0,1,2]},{"id":"q3","slope":0.7812951034049676,"intercepts":[0.3189668806844659,-0.41407050992138833],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.006449463824503866,0.0028252445569218222,-0.0023959114866039643,0.006449463824503866,0.002504429664433621,-0.002797662472250488,0.006449463824503866,0.002036279000870193,-0.003105501279241538,0.006449463824503866,0.002449501209175864,-0.002700434748526018],[0.0028252445569218222,0.02565922842387513,-0.0064876946828813856,0.0028252445569218222,0.003371822572805251,0.0005790531587395076,0.0028252445569218222,0.0031323608235342866,0.000413947517443002,0.0028252445569218222,0.003346668641652925,0.0006321071765601227],[-0.0023959114866039643,-0.0064876946828813856,0.023774313881654904,-0.0023959114866039643,0.0009423488660573697,0.003302657741308288,-0.0023959114866039643,0.0011592949787279996,0.00343932823818821,-0.0023959114866039643,0.000969357921272858,0.0032644893415317887],[0.006449463824503866,0.0028252445569218222,-0.0023959114866039643,0.006449463824503866,0.002504429664433621,-0.002797662472250488,0.006449463824503866,0.002036279000870193,-0.003105501279241538,0.006449463824503866,0.002449501209175864,-0.002700434748526018],[0.002504429664433621,0.003371822572805251,0.0009423488660573697,0.002504429664433621,0.023993090614340424,-0.005973492567898801,0.002504429664433621,0.003013971783363591,0.0006025171464788214,0.002504429664433621,0.003202769046292025,0.0007970588775586116],[-0.002797662472250488,0.0005790531587395076,0.003302657741308288,-0.002797662472250488,-0.005973492567898801,0.025364457825724804,-0.002797662472250488,0.000998758619810189,0.003666749088158675,-0.002797662472250488,0.0007792157033650959,0.0034600098641071496],[0.006449463824503866,0.0028252445569218222,-0.0023959114866039643,0.006449463824503866,0.002504429664433621,-0.002797662472250488,0.006449463824503866,0.002036279000870193,-0.003105501279241538,0.006449463824503866,0.002449501209175864,-0.002700434748526018],[0.002036279000870193,0.0031323608235342866,0.0011592949787279996,0.002036279000870193,0.003013971783363591,0.000998758619810189,0.002036279000870193,0.022966198353625098,-0.007215243934700669,0.002036279000870193,0.0029980808016085913,0.0010397237889873375],[-0.003105501279241538,0.000413947517443002,0.00343932823818821,-0.003105501279241538,0.0006025171464788214,0.003666749088158675,-0.003105501279241538,-0.007215243934700669,0.02739297143905886,-0.003105501279241538,0.0006352828179511415,0.0036147078919526662],[0.006449463824503866,0.0028252445569218222,-0.0023959114866039643,0.006449463824503866,0.002504429664433621,-0.002797662472250488,0.006449463824503866,0.002036279000870193,-0.003105501279241538,0.006449463824503866,0.002449501209175864,-0.002700434748526018],[0.002449501209175864,0.003346668641652925,0.000969357921272858,0.002449501209175864,0.003202769046292025,0.0007792157033650959,0.002449501209175864,0.0029980808016085913,0.0006352828179511415,0.002449501209175864,0.024264543919537147,-0.007014028021448418],[-0.002700434748526018,0.0006321071765601227,0.0032644893415317887,-0.002700434748526018,0.0007970588775586116,0.0034600098641071496,-0.002700434748526018,0.0010397237889873375,0.0036147078919526662,-0.002700434748526018,-0.007014028021448418,0.025312793462941578]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.calibrations VALUES (7, 3, 'C', 1, 'current', '66df0c52fd64e002b34b7f6b2874ff9bff7668f3c0df2e5233db55bed01b80d9', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.003719+00', '2026-12-24 09:39:08.003719+00', '{"group":"C","wave":"w1","model":"pcm","n":300,"items":[{"id":"q0","slope":0.7529191098610402,"intercepts":[0.2863373468841769,-0.8380133670145458],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7529191098610402,"intercepts":[0.14996911194561371,-0.5160875239588012],"categories":[0,1,2]},{"id":"q2","slope":0.7529191098610402,"intercepts":[0.3898437037676458,-0.4903463572083393],"categories":[0,1,2]},{"id":"q3","slope":0.7529191098610402,"intercepts":[0.2827496361936401,-0.7092019314248161],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.006339258419223942,0.0018654959717984013,-0.003327563653001806,0.006339258419223942,0.001989769356325523,-0.003059161601400659,0.006339258419223942,0.002383004711391584,-0.002748217260028567,0.006339258419223942,0.0019877748859814613,-0.0031636739678440854],[0.0018654959717984013,0.021720804082453943,-0.0061786645171593435,0.0018654959717984013,0.0026168030017314175,0.0008389749401413174,0.0018654959717984013,0.0027486183866895332,0.0009518469306261368,0.0018654959717984013,0.002613760298491051,0.0007992307344779389],[-0.003327563653001806,-0.0061786645171593435,0.0282420277586439,-0.003327563653001806,0.0006606047517525371,0.0037987482773024868,-0.003327563653001806,0.00041423661529249936,0.0036057488063763804,-0.003327563653001806,0.0006618670456284275,0.0038615456440816405],[0.006339258419223942,0.0018654959717984013,-0.003327563653001806,0.006339258419223942,0.001989769356325523,-0.003059161601400659,0.006339258419223942,0.002383004711391584,-0.002748217260028567,0.006339258419223942,0.0019877748859814613,-0.0031636739678440854],[0.001989769356325523,0.0026168030017314175,0.0006606047517525371,0.001989769356325523,0.022791632786048587,-0.007310091962537395,0.001989769356325523,0.002806451559095757,0.0008882893689301149,0.001989769356325523,0.0026624130310447594,0.0007254369708344522],[-0.003059161601400659,0.0008389749401413174,0.0037987482773024868,-0.003059161601400659,-0.007310091962537395,0.026778045567177684,-0.003059161601400659,0.0005394430195050258,0.003474808990221848,-0.003059161601400659,0.0007684101483441742,0.003707878192538708],[0.006339258419223942,0.0018654959717984013,-0.003327563653001806,0.006339258419223942,0.001989769356325523,-0.003059161601400659,0.006339258419223942,0.002383004711391584,-0.002748217260028567,0.006339258419223942,0.0019877748859814613,-0.0031636739678440854],[0.002383004711391584,0.0027486183866895332,0.00041423661529249936,0.002383004711391584,0.002806451559095757,0.0005394430195050258,0.002383004711391584,0.02383521470857944,-0.0067433417489170516,0.002383004711391584,0.002803325917144911,0.0004902937891651761],[-0.002748217260028567,0.0009518469306261368,0.0036057488063763804,-0.002748217260028567,0.0008882893689301149,0.003474808990221848,-0.002748217260028567,-0.0067433417489170516,0.024947276481644503,-0.002748217260028567,0.0008884564601472685,0.0035248822469882684],[0.006339258419223942,0.0018654959717984013,-0.003327563653001806,0.006339258419223942,0.001989769356325523,-0.003059161601400659,0.006339258419223942,0.002383004711391584,-0.002748217260028567,0.006339258419223942,0.0019877748859814613,-0.0031636739678440854],[0.0019877748859814613,0.002613760298491051,0.0006618670456284275,0.0019877748859814613,0.0026624130310447594,0.0007684101483441742,0.0019877748859814613,0.002803325917144911,0.0008884564601472685,0.0019877748859814613,0.022269383110757015,-0.006473809347359303],[-0.0031636739678440854,0.0007992307344779389,0.0038615456440816405,-0.0031636739678440854,0.0007254369708344522,0.003707878192538708,-0.0031636739678440854,0.0004902937891651761,0.0035248822469882684,-0.0031636739678440854,-0.006473809347359303,0.027163164124293347]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.calibrations VALUES (8, 4, 'A', 1, 'current', '19b1f0c701210a9f1d605271ad73297c9ba46dcc07327f9ff9bdb5a1c2061504', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.254567+00', '2026-12-24 09:39:08.254567+00', '{"group":"A","wave":"w2","model":"pcm","n":300,"items":[{"id":"q0","slope":0.7727307958506344,"intercepts":[0.3503946910363161,-0.5552080663943939],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7727307958506344,"intercepts":[0.3521669548724587,-0.4018074356092101],"categories":[0,1,2]},{"id":"q2","slope":0.7727307958506344,"intercepts":[0.6089273158848036,-0.4895212501757224],"categories":[0,1,2]},{"id":"q3","slope":0.7727307958506344,"intercepts":[0.41078377504219826,-0.5182104853603233],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.00635170391673112,0.002369210885083263,-0.0027943867373990917,0.00635170391673112,0.0025353876384561014,-0.0025626594408404086,0.00635170391673112,0.0027940869586890217,-0.0024085049965884,0.00635170391673112,0.002492159570639605,-0.002669482991650026],[0.002369210885083263,0.02349779190568375,-0.006609884201169389,0.002369210885083263,0.003147527575237098,0.0008689075543225795,0.002369210885083263,0.0032567477359660077,0.0009384150128899959,0.002369210885083263,0.00312738277343777,0.0008191099361152428],[-0.0027943867373990917,-0.006609884201169389,0.02584604064506957,-0.0027943867373990917,0.0006723815549507306,0.0033636401877715403,-0.0027943867373990917,0.0005320761901249373,0.0032811051413878588,-0.0027943867373990917,0.0006953237817515947,0.003417592585969881],[0.00635170391673112,0.002369210885083263,-0.0027943867373990917,0.00635170391673112,0.0025353876384561014,-0.0025626594408404086,0.00635170391673112,0.0027940869586890217,-0.0024085049965884,0.00635170391673112,0.002492159570639605,-0.002669482991650026],[0.0025353876384561014,0.003147527575237098,0.0006723815549507306,0.0025353876384561014,0.02436628061821376,-0.006987026209687447,0.0025353876384561014,0.00334397278339218,0.0008611829012049198,0.0025353876384561014,0.003204837639293535,0.0007336974957012573],[-0.0025626594408404086,0.0008689075543225795,0.0033636401877715403,-0.0025626594408404086,-0.006987026209687447,0.024956777123097504,-0.0025626594408404086,0.000656685357246939,0.003179932066336228,-0.0025626594408404086,0.0008076567244059516,0.003304646670084696],[0.00635170391673112,0.002369210885083263,-0.0027943867373990917,0.00635170391673112,0.0025353876384561014,-0.0025626594408404086,0.00635170391673112,0.0027940869586890217,-0.0024085049965884,0.00635170391673112,0.002492159570639605,-0.002669482991650026],[0.0027940869586890217,0.0032567477359660077,0.0005320761901249373,0.0027940869586890217,0.00334397278339218,0.000656685357246939,0.0027940869586890217,0.02522536557620937,-0.006136903679728114,0.0027940869586890217,0.003320429016664019,0.0005990855409800547],[-0.0024085049965884,0.0009384150128899959,0.0032811051413878588,-0.0024085049965884,0.0008611829012049198,0.003179932066336228,-0.0024085049965884,-0.006136903679728114,0.02390704631931389,-0.0024085049965884,0.0008808119282856706,0.003225785244122234],[0.00635170391673112,0.002369210885083263,-0.0027943867373990917,0.00635170391673112,0.0025353876384561014,-0.0025626594408404086,0.00635170391673112,0.0027940869586890217,-0.0024085049965884,0.00635170391673112,0.002492159570639605,-0.002669482991650026],[0.002492159570639605,0.00312738277343777,0.0006953237817515947,0.002492159570639605,0.003204837639293535,0.0008076567244059516,0.002492159570639605,0.003320429016664019,0.0008808119282856706,0.002492159570639605,0.023963522135124028,-0.0065434952135170164],[-0.002669482991650026,0.0008191099361152428,0.003417592585969881,-0.002669482991650026,0.0007336974957012573,0.003304646670084696,-0.002669482991650026,0.0005990855409800547,0.003225785244122234,-0.002669482991650026,-0.0065434952135170164,0.025223065879475863]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.calibrations VALUES (9, 4, 'B', 1, 'current', '2bfbb53fd7d410674452479f752c7e558212154adf1afaf65ae3c7a9c2d64989', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.254567+00', '2026-12-24 09:39:08.254567+00', '{"group":"B","wave":"w2","model":"pcm","n":300,"items":[{"id":"q0","slope":0.6850340731394772,"intercepts":[0.42808736546813897,-0.19334280812450916],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.6850340731394772,"intercepts":[0.3780219141787326,-0.3507466817623823],"categories":[0,1,2]},{"id":"q2","slope":0.6850340731394772,"intercepts":[0.230576342306411,-0.4798476666392873],"categories":[0,1,2]},{"id":"q3","slope":0.6850340731394772,"intercepts":[0.50484329867954,-0.3426865195231768],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.005799863861119835,0.0025737755083432663,-0.0019839960433476944,0.005799863861119835,0.0023373682022551846,-0.002247966517088892,0.005799863861119835,0.0020099007097910022,-0.0025795481393903795,0.005799863861119835,0.0025097920880592715,-0.002105872879741422],[0.0025737755083432663,0.02512247724905757,-0.007603650833057152,0.0025737755083432663,0.0027826301543689923,0.00041435825289213354,0.0025737755083432663,0.0026153781904638537,0.00024055336717667346,0.0025737755083432663,0.002869900890523624,0.0004885974567303183],[-0.0019839960433476944,-0.007603650833057152,0.022575782624919497,-0.0019839960433476944,0.0006493497707167397,0.0024766855769012613,-0.0019839960433476944,0.000783198972379367,0.0026052694320645737,-0.0019839960433476944,0.000578352830925576,0.0024207219221812314],[0.005799863861119835,0.0025737755083432663,-0.0019839960433476944,0.005799863861119835,0.0023373682022551846,-0.002247966517088892,0.005799863861119835,0.0020099007097910022,-0.0025795481393903795,0.005799863861119835,0.0025097920880592715,-0.002105872879741422],[0.0023373682022551846,0.0027826301543689923,0.0006493497707167397,0.0023373682022551846,0.023794668903753684,-0.007302234908916579,0.0023373682022551846,0.0025220257735384896,0.00036474251637577844,0.0023373682022551846,0.002752106006877331,0.0005907326540232383],[-0.002247966517088892,0.00041435825289213354,0.0024766855769012613,-0.002247966517088892,-0.007302234908916579,0.023498275704362123,-0.002247966517088892,0.0006739471658145083,0.002740147358406016,-0.002247966517088892,0.00044342295847394475,0.0025298042665106426],[0.005799863861119835,0.0025737755083432663,-0.0019839960433476944,0.005799863861119835,0.0023373682022551846,-0.002247966517088892,0.005799863861119835,0.0020099007097910022,-0.0025795481393903795,0.005799863861119835,0.0025097920880592715,-0.002105872879741422],[0.0020099007097910022,0.0026153781904638537,0.000783198972379367,0.0020099007097910022,0.0025220257735384896,0.0006739471658145083,0.0020099007097910022,0.022423328056384098,-0.007366482820378424,0.0020099007097910022,0.002589097733752277,0.0007322388487560614],[-0.0025795481393903795,0.00024055336717667346,0.0026052694320645737,-0.0025795481393903795,0.00036474251637577844,0.002740147358406016,-0.0025795481393903795,-0.007366482820378424,0.025175040196771272,-0.0025795481393903795,0.0002739675476969689,0.0026668501548229215],[0.005799863861119835,0.0025737755083432663,-0.0019839960433476944,0.005799863861119835,0.0023373682022551846,-0.002247966517088892,0.005799863861119835,0.0020099007097910022,-0.0025795481393903795,0.005799863861119835,0.0025097920880592715,-0.002105872879741422],[0.0025097920880592715,0.002869900890523624,0.000578352830925576,0.0025097920880592715,0.002752106006877331,0.00044342295847394475,0.0025097920880592715,0.002589097733752277,0.0002739675476969689,0.0025097920880592715,0.024550519285068566,-0.006999403170272308],[-0.002105872879741422,0.0004885974567303183,0.0024207219221812314,-0.002105872879741422,0.0005907326540232383,0.0025298042665106426,-0.002105872879741422,0.0007322388487560614,0.0026668501548229215,-0.002105872879741422,-0.006999403170272308,0.022732978695442822]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.calibrations VALUES (10, 4, 'C', 1, 'current', 'e85254f48fa21a181e56eb44b0f7dcbc43eebd96dfac144af0a31fbbbb685c62', 'pcm', 300, 12, '["q0", "q1", "q2", "q3"]', '2026-12-24 09:39:08.254567+00', '2026-12-24 09:39:08.254567+00', '{"group":"C","wave":"w2","model":"pcm","n":300,"items":[{"id":"q0","slope":0.7599148722994152,"intercepts":[0.40522184349060086,-0.570768159710824],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7599148722994152,"intercepts":[0.6218015162063535,-0.8011645897963854],"categories":[0,1,2]},{"id":"q2","slope":0.7599148722994152,"intercepts":[0.2563718281922258,-0.4002656127322202],"categories":[0,1,2]},{"id":"q3","slope":0.7599148722994152,"intercepts":[0.4148583483413918,-0.38420921087727417],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.006326533383254908,0.0024026072156927416,-0.0027570191700844898,0.006326533383254908,0.0024715877516172974,-0.0028479348206018563,0.006326533383254908,0.0023744475341521847,-0.002679892567591143,0.006326533383254908,0.0026170881441930803,-0.0024719874907121074],[0.0024026072156927416,0.023516885317544173,-0.00648733654100841,0.0024026072156927416,0.003059891679893502,0.00065254067587548,0.0024026072156927416,0.0030225693310553378,0.0007330587680454525,0.0024026072156927416,0.0031286618263458264,0.00082917570785158],[-0.0027570191700844898,-0.00648733654100841,0.025438213226262982,-0.0027570191700844898,0.0006586179705788348,0.003415128153355669,-0.0027570191700844898,0.0007118706275046086,0.003335494397561995,-0.0027570191700844898,0.0005828881627597404,0.0032284301839421766],[0.006326533383254908,0.0024026072156927416,-0.0027570191700844898,0.006326533383254908,0.0024715877516172974,-0.0028479348206018563,0.006326533383254908,0.0023744475341521847,-0.002679892567591143,0.006326533383254908,0.0026170881441930803,-0.0024719874907121074],[0.0024715877516172974,0.003059891679893502,0.0006586179705788348,0.0024715877516172974,0.023515394385357977,-0.005548610124889525,0.0024715877516172974,0.0030489613550895023,0.0006960460165652356,0.0024715877516172974,0.003158695634040391,0.0007945003122611485],[-0.0028479348206018563,0.00065254067587548,0.003415128153355669,-0.0028479348206018563,-0.005548610124889525,0.02577343631468014,-0.0028479348206018563,0.0006683453561154417,0.00337635360442725,-0.0028479348206018563,0.00053596701502661,0.0032655735773341205],[0.006326533383254908,0.0024026072156927416,-0.0027570191700844898,0.006326533383254908,0.0024715877516172974,-0.0028479348206018563,0.006326533383254908,0.0023744475341521847,-0.002679892567591143,0.006326533383254908,0.0026170881441930803,-0.0024719874907121074],[0.0023744475341521847,0.0030225693310553378,0.0007118706275046086,0.0023744475341521847,0.0030489613550895023,0.0006683453561154417,0.0023744475341521847,0.023846418020864544,-0.007312274245166332,0.0023744475341521847,0.0031172126349138587,0.0008437735743348715],[-0.002679892567591143,0.0007330587680454525,0.003335494397561995,-0.002679892567591143,0.0006960460165652356,0.00337635360442725,-0.002679892567591143,-0.007312274245166332,0.02543476634242108,-0.002679892567591143,0.0006225399351899614,0.0031960842372714612],[0.006326533383254908,0.0024026072156927416,-0.0027570191700844898,0.006326533383254908,0.0024715877516172974,-0.0028479348206018563,0.006326533383254908,0.0023744475341521847,-0.002679892567591143,0.006326533383254908,0.0026170881441930803,-0.0024719874907121074],[0.0026170881441930803,0.0031286618263458264,0.0005828881627597404,0.0026170881441930803,0.003158695634040391,0.00053596701502661,0.0026170881441930803,0.0031172126349138587,0.0006225399351899614,0.0026170881441930803,0.024632746854520077,-0.00691689184747043],[-0.0024719874907121074,0.00082917570785158,0.0032284301839421766,-0.0024719874907121074,0.0007945003122611485,0.0032655735773341205,-0.0024719874907121074,0.0008437735743348715,0.0031960842372714612,-0.0024719874907121074,-0.00691689184747043,0.024329933982467893]]},"errors":"model","converged":true,"excluded":[],"notes":["No items were named, so these 4 were taken: q0, q1, q2, q3."]}', 'e2b7d85dfb2ffecd8784f96d1d7776455cbf43e4b095320a1b0430be1dcdc6c6');
INSERT INTO public.consensus VALUES (1, '{"reason": null, "groups": [{"group": "BGR", "mean": -0.11311594723419938, "mean_se": 0.08960287333333393, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "wave": "w1", "reason": null}, {"group": "CHL", "mean": 0.03504292603797565, "mean_se": 0.08834878306001367, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.07807302119622372, "mean_se": 0.08795560319290006, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153137, "intercepts": [2.5777750765269944], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.4506369545648026, "intercepts": [3.6056196315508804], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [1.7609515127238653], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8372470623746959], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "item_model": "2pl", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.19 trait units. The standard errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The standard errors of the SDs include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR (w1), CHL (w1), COL (w1): With under five shared items, one or two odd ones can decide the scaling."]}');
INSERT INTO public.consensus VALUES (2, '{"reason": null, "groups": [{"group": "BGR", "mean": 0.026442290607514574, "mean_se": 0.09233785237516141, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "wave": "w2", "reason": null}, {"group": "CHL", "mean": -0.04276089293992569, "mean_se": 0.09175823995680969, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.016318602332410892, "mean_se": 0.0911080153828364, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153137, "intercepts": [2.5724987357640443], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.4506369545648026, "intercepts": [3.6777249009039026], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [2.114430221417074], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8369683034696109], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "item_model": "2pl", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.20 trait units. The standard errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The standard errors of the SDs include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR (w2), CHL (w1), COL (w1): With under five shared items, one or two odd ones can decide the scaling."]}');
INSERT INTO public.consensus VALUES (3, '{"reason": null, "groups": [{"group": "A", "mean": 0.15781819660495192, "mean_se": 0.07033016327668712, "sd": 1.00322925666769, "sd_se": 0.08549928949879461, "wave": "w1", "reason": null}, {"group": "B", "mean": 0.003447171522044837, "mean_se": 0.07044408714693516, "sd": 1.0170289063918847, "sd_se": 0.08599755400878994, "wave": "w1", "reason": null}, {"group": "C", "mean": -0.16126536812699677, "mean_se": 0.07003951751838983, "sd": 0.9800912556169188, "sd_se": 0.08405765239531263, "wave": "w1", "reason": null}], "items": [{"item": "q0", "slope": 0.7682132715153295, "intercepts": [0.49439866379650194, -0.6447380211224978], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q1", "slope": 0.7682132715153295, "intercepts": [0.3849175677016794, -0.58144151694913], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q2", "slope": 0.7682132715153295, "intercepts": [0.35651728648300357, -0.4081313469182644], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q3", "slope": 0.7682132715153295, "intercepts": [0.355071948304563, -0.44631625918064094], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}], "linear": false, "item_model": "pcm", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.06 trait units. The standard errors of the means include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "A (w1), B (w1), C (w1): With under five shared items, one or two odd ones can decide the scaling."]}');
INSERT INTO public.consensus VALUES (4, '{"reason": null, "groups": [{"group": "A", "mean": -0.033150842930379384, "mean_se": 0.07995661646250352, "sd": 1.0467905046182928, "sd_se": 0.08954959257249082, "wave": "w2", "reason": null}, {"group": "B", "mean": 0.05783464240325414, "mean_se": 0.07765838394669138, "sd": 0.9279909212276402, "sd_se": 0.08244108503998514, "wave": "w2", "reason": null}, {"group": "C", "mean": -0.02468379947287476, "mean_se": 0.07960537126503542, "sd": 1.0294292357865489, "sd_se": 0.08870034284165208, "wave": "w2", "reason": null}], "items": [{"item": "q0", "slope": 0.7381904903048457, "intercepts": [0.3947415106215685, -0.4494427207111039], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q1", "slope": 0.7381904903048457, "intercepts": [0.44083591634401165, -0.47116102590530595], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q2", "slope": 0.7381904903048457, "intercepts": [0.3148438928779636, -0.4568660249852103], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q3", "slope": 0.7381904903048457, "intercepts": [0.44336065989612, -0.4131549780138917], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}], "linear": false, "item_model": "pcm", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.10 trait units. The standard errors of the means include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "A (w2), B (w2), C (w2): With under five shared items, one or two odd ones can decide the scaling."]}');
INSERT INTO public.consensus_results VALUES (1, 1, 1, 0, -1.979045440393603, 1, 0.047810890408739336, 0.06374785387831912, false, -0.07419014438397209, 0.03748784281032817, -0.021795940560076197, 0.022171452942264774, 0, 0.004227913885268107);
INSERT INTO public.consensus_results VALUES (1, 1, 1, 1, 2.255878676173918, 1, 0.02407823031476861, 0.02407823031476861, true, 0.09896926171682374, 0.04387171294365906, -0.021795940560076197, 0.022171452942264774, 0, 0.004227913885268107);
INSERT INTO public.consensus_results VALUES (1, 1, 1, 2, 35.31672143533527, 2, 2.1432428366446494e-08, 8.572971346578598e-08, true, NULL, NULL, -0.021795940560076197, 0.022171452942264774, 0, 0.004227913885268107);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 0, 4.573953136661691, 1, 4.7860693436814525e-06, 9.572138687362905e-06, true, 0.31396440567065453, 0.0686418063959007, 0.012021580828312653, 0.018456054592095577, 0, 0.003386327863040008);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 1, 3.660873445425599, 1, 0.000251356898682087, 0.001005427594728348, true, 0.2232037289008395, 0.06097007510044934, 0.012021580828312653, 0.018456054592095577, 0, 0.003386327863040008);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 2, 21.4859970204937, 2, 2.1596084988231684e-05, 2.1596084988231684e-05, true, NULL, NULL, 0.012021580828312653, 0.018456054592095577, 0, 0.003386327863040008);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 0, -5.136006094081036, 1, 2.806385616940646e-07, 1.1225542467762584e-06, true, -0.1639871068011447, 0.03192891593141425, -0.02209458453156416, 0.023645534092739805, 0, 0.0055046281168637445);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 1, -2.8318169551115724, 1, 0.0046284336153499285, 0.006171244820466572, true, -0.12497539003780243, 0.044132580607731564, -0.02209458453156416, 0.023645534092739805, 0, 0.0055046281168637445);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 2, 26.62211521749485, 2, 1.656079313127527e-06, 3.312158626255054e-06, true, NULL, NULL, -0.02209458453156416, 0.023645534092739805, 0, 0.0055046281168637445);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 0, 1.3532539658911982, 1, 0.17597451015491594, 0.17597451015491594, false, 0.03651920072783155, 0.026986213710285697, 0.014840631867333212, 0.022995085414804384, 0, 0.005331125173464007);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 1, -3.1535898058711997, 1, 0.00161275597919783, 0.00322551195839566, true, -0.13922944072339893, 0.044149508748470824, 0.014840631867333212, 0.022995085414804384, 0, 0.005331125173464007);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 2, 23.36959544625752, 2, 8.420867360085497e-06, 1.1227823146780663e-05, true, NULL, NULL, 0.014840631867333212, 0.022995085414804384, 0, 0.005331125173464007);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 0, 4.764553040843568, 1, 1.892727262047581e-06, 7.570909048190324e-06, true, 0.18268048273954451, 0.03834157814458936, 0.023450601470072125, 0.023450601470072125, 0, 0.0033619012177263595);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 1, 0.24198221672108997, 1, 0.8087939428046615, 0.9887111958081445, false, 0.008124580635453738, 0.03357511450859289, 0.023450601470072125, 0.023450601470072125, 0, 0.0033619012177263595);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 2, 49.65977498806085, 2, 1.6463299353273913e-11, 3.2926598706547827e-11, true, NULL, NULL, 0.023450601470072125, 0.023450601470072125, 0, 0.0033619012177263595);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 0, -4.5311802058162085, 1, 5.865507668858714e-06, 1.1731015337717428e-05, true, -0.17380901620100464, 0.03835844268076206, -0.02248930532647306, 0.022489307425316123, 0, 0.0037490691490247125);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 1, -1.1517542884760652, 1, 0.24942205674926932, 0.6302718557151608, false, -0.04097906661548589, 0.03557969527485504, -0.02248930532647306, 0.022489307425316123, 0, 0.0037490691490247125);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 2, 51.10700913560417, 2, 7.984614864467296e-12, 3.1938459457869185e-11, true, NULL, NULL, -0.02248930532647306, 0.022489307425316123, 0, 0.0037490691490247125);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 0, -1.1375135433593022, 1, 0.25532366617564006, 0.2562499455608176, false, -0.032080224518039824, 0.028202059399926423, -0.005463846999502122, 0.005463846999502122, 0, 0.004630583832952474);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 1, -0.0141488899531398, 1, 0.9887111958081445, 0.9887111958081445, false, -0.0004491074339832979, 0.03174153134773911, -0.005463846999502122, 0.005463846999502122, 0, 0.004630583832952474);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 2, 2.3471816702733928, 2, 0.3092544633053602, 0.41233928440714696, false, NULL, NULL, -0.005463846999502122, 0.005463846999502122, 0, 0.004630583832952474);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 0, 1.1352992757929699, 1, 0.2562499455608176, 0.2562499455608176, false, 0.027903548102944375, 0.02457814313627096, 0.003921767514771351, 0.005517679703348597, 0, 0.006094665978954478);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 1, 1.0045036187416796, 1, 0.3151359278575804, 0.6302718557151608, false, 0.03148323916330076, 0.0313420863557855, 0.003921767514771351, 0.005517679703348597, 0, 0.006094665978954478);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 2, 1.467418461471097, 2, 0.48012478950389315, 0.48012478950389315, false, NULL, NULL, 0.003921767514771351, 0.005517679703348597, 0, 0.006094665978954478);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 0, -2.650976347305701, 1, 0.00802594618116287, 0.010701261574883826, true, -0.08699357604413072, 0.0328156741694606, -0.0015717844154265136, 0.008473879267191304, 0, 0.003671069687084594);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 1, -2.5958207024523174, 1, 0.009436529337577035, 0.01887305867515407, true, -0.10712324854357519, 0.041267583867550625, -0.0015717844154265136, 0.008473879267191304, 0, 0.003671069687084594);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 2, 7.97232834166155, 2, 0.018570812135608253, 0.018570812135608253, true, NULL, NULL, -0.0015717844154265136, 0.008473879267191304, 0, 0.003671069687084594);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 0, -0.824517022634498, 1, 0.409645847560258, 0.409645847560258, false, -0.030140464581190685, 0.03655529692387166, 0.009685553325346515, 0.01104247142356181, 0, 0.003471865866051316);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 1, -2.435014297005436, 1, 0.014891201314637644, 0.019854935086183526, true, -0.10259058341207716, 0.042131409059175694, 0.009685553325346515, 0.01104247142356181, 0, 0.003471865866051316);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 2, 11.389243483547595, 2, 0.003364009402721594, 0.004485345870295459, true, NULL, NULL, 0.009685553325346515, 0.01104247142356181, 0, 0.003471865866051316);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 0, 6.635554303134195, 1, 3.2328532058787505e-11, 1.2931412823515002e-10, true, 0.22402384379310925, 0.03376113487418757, 0.02428844715483543, 0.02481129549955936, 0, 0.0034654928455680038);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 1, 3.0433222349988935, 1, 0.0023398163611638855, 0.009359265444655542, true, 0.11616208116328963, 0.038169497737505234, 0.02428844715483543, 0.02481129549955936, 0, 0.0034654928455680038);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 2, 48.881261165041394, 2, 2.429791473786745e-11, 9.71916589514698e-11, true, NULL, NULL, 0.02428844715483543, 0.02481129549955936, 0, 0.0034654928455680038);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 0, -2.666704971491894, 1, 0.007659888137261291, 0.010701261574883826, true, -0.0648547460659914, 0.024320180432148918, -0.021324215870840678, 0.022381504137030078, 0, 0.004566397759069457);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 1, 2.3190043420140753, 1, 0.02039480089692432, 0.02039480089692432, true, 0.08349892018287092, 0.036006366469478614, -0.021324215870840678, 0.022381504137030078, 0, 0.004566397759069457);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 2, 29.53884488040786, 2, 3.8523109337335223e-07, 7.704621867467045e-07, true, NULL, NULL, -0.021324215870840678, 0.022381504137030078, 0, 0.004566397759069457);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 0, -5.15616608605889, 1, 2.520573460415046e-07, 5.041146920830092e-07, true, -0.21040600792731157, 0.04080667775543576, -0.04377061661137419, 0.04377321242883417, 1, 0.004824695435859272);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 1, 2.255878676173918, 1, 0.02407823031476861, 0.02407823031476861, true, 0.09896926171682374, 0.04387171294365906, -0.04377061661137419, 0.04377321242883417, 1, 0.004824695435859272);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 2, 106.30855825905937, 2, 8.229811433424576e-24, 3.29192457336983e-23, true, NULL, NULL, -0.04377061661137419, 0.04377321242883417, 1, 0.004824695435859272);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 0, 2.466149792044641, 1, 0.013657420711552359, 0.013657420711552359, true, 0.14498309509729346, 0.058789249365542605, -0.015309074050924267, 0.020931546452996712, 0, 0.006478211338807814);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 1, 3.660873445425599, 1, 0.000251356898682087, 0.001005427594728348, true, 0.2232037289008395, 0.06097007510044934, -0.015309074050924267, 0.020931546452996712, 0, 0.006478211338807814);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 2, 16.043912323558253, 2, 0.0003281774263694133, 0.00043756990182588443, true, NULL, NULL, -0.015309074050924267, 0.020931546452996712, 0, 0.006478211338807814);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 0, 5.335967682931609, 1, 9.503632902047224e-08, 3.8014531608188895e-07, true, 0.17748978456538644, 0.03326290470857436, 0.03509982087906991, 0.035151394840218474, 0, 0.00364031580351217);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 1, -2.8318169551115724, 1, 0.0046284336153499285, 0.006171244820466572, true, -0.12497539003780243, 0.044132580607731564, 0.03509982087906991, 0.035151394840218474, 0, 0.00364031580351217);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 2, 86.13928536864674, 2, 1.9728399084422795e-19, 3.945679816884559e-19, true, NULL, NULL, 0.03509982087906991, 0.035151394840218474, 0, 0.00364031580351217);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 0, -3.636938631832254, 1, 0.00027589763002157955, 0.0003678635066954394, true, -0.10284056328358582, 0.028276683687614424, -0.0173708567809144, 0.02396483927920487, 0, 0.007169574270283149);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 1, -3.1535898058711997, 1, 0.00161275597919783, 0.00322551195839566, true, -0.13922944072339893, 0.044149508748470824, -0.0173708567809144, 0.02396483927920487, 0, 0.007169574270283149);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 2, 15.359340584887901, 2, 0.00046212724050921395, 0.00046212724050921395, true, NULL, NULL, -0.0173708567809144, 0.02396483927920487, 0, 0.007169574270283149);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 0, 6.519327748100685, 1, 7.062318856396151e-11, 1.4124637712792302e-10, true, 0.2638266760158203, 0.04046838665116699, 0.0343160849483203, 0.0343160849483203, 0, 0.003425420085566804);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 1, 0.24198221672108997, 1, 0.8087939428046615, 0.9887111958081445, false, 0.008124580635453738, 0.03357511450859289, 0.0343160849483203, 0.0343160849483203, 0, 0.003425420085566804);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 2, 90.73988701153917, 2, 1.9773515614721077e-20, 7.909406245888431e-20, true, NULL, NULL, 0.0343160849483203, 0.0343160849483203, 0, 0.003425420085566804);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 0, -3.280613387777683, 1, 0.0010358162042995137, 0.0010358162042995137, true, -0.12542826995475043, 0.03823317627796327, -0.014246117992397432, 0.014247166492369024, 0, 0.00385885093552086);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 1, -1.1517542884760652, 1, 0.24942205674926932, 0.6302718557151608, false, -0.04097906661548589, 0.03557969527485504, -0.014246117992397432, 0.014247166492369024, 0, 0.00385885093552086);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 2, 21.04765667379432, 2, 2.6888057288825204e-05, 3.335730203842234e-05, true, NULL, NULL, -0.014246117992397432, 0.014247166492369024, 0, 0.00385885093552086);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 0, -6.797016201086502, 1, 1.068080909678978e-11, 4.272323638715912e-11, true, -0.2172772975369266, 0.031966570493416634, -0.03477795035709044, 0.03477795035709044, 0, 0.0043033774750149125);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 1, -0.0141488899531398, 1, 0.9887111958081445, 0.9887111958081445, false, -0.0004491074339832979, 0.03174153134773911, -0.03477795035709044, 0.03477795035709044, 0, 0.0043033774750149125);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 2, 82.49661012470057, 2, 1.2192386560709287e-18, 2.4384773121418573e-18, true, NULL, NULL, -0.03477795035709044, 0.03477795035709044, 0, 0.0043033774750149125);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 0, 4.216548793065685, 1, 2.480696311368484e-05, 3.3075950818246454e-05, true, 0.1059058409111423, 0.025116711820176135, 0.021603463604436397, 0.021604109055323863, 0, 0.005088106635966483);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 1, 1.0045036187416796, 1, 0.3151359278575804, 0.6302718557151608, false, 0.03148323916330076, 0.0313420863557855, 0.021603463604436397, 0.021604109055323863, 0, 0.005088106635966483);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 2, 20.61646771578446, 2, 3.335730203842234e-05, 3.335730203842234e-05, true, NULL, NULL, 0.021603463604436397, 0.021604109055323863, 0, 0.005088106635966483);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 0, -0.6965355383496371, 1, 0.48609350926518313, 0.9556591051286585, false, -0.02189678288194341, 0.031436705920024385, 0.00703861445929451, 0.010355861161839943, 0, 0.003582562616965913);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 1, -2.5958207024523174, 1, 0.009436529337577035, 0.01887305867515407, true, -0.10712324854357519, 0.041267583867550625, 0.00703861445929451, 0.010355861161839943, 0, 0.003582562616965913);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 2, 9.899255867412814, 2, 0.007086044917109101, 0.009448059889478801, true, NULL, NULL, 0.00703861445929451, 0.010355861161839943, 0, 0.003582562616965913);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 0, 0.0556017063630169, 1, 0.9556591051286585, 0.9556591051286585, false, 0.0021908815509750212, 0.039403135160475423, 0.013785577460711467, 0.014331030220590747, 0, 0.003180929811042086);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 1, -2.435014297005436, 1, 0.014891201314637644, 0.019854935086183526, true, -0.10259058341207716, 0.042131409059175694, 0.013785577460711467, 0.014331030220590747, 0, 0.003180929811042086);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 2, 21.55894488179187, 2, 2.0822582962023088e-05, 8.329033184809235e-05, true, NULL, NULL, 0.013785577460711467, 0.014331030220590747, 0, 0.003180929811042086);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 0, 0.762855746938258, 1, 0.44554943035414774, 0.9556591051286585, false, 0.022777370660133966, 0.029858031156678778, -0.0075649723063077115, 0.012562917101000158, 0, 0.004227730366335037);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 1, 3.0433222349988935, 1, 0.0023398163611638855, 0.009359265444655542, true, 0.11616208116328963, 0.038169497737505234, -0.0075649723063077115, 0.012562917101000158, 0, 0.004227730366335037);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 2, 12.794102743196504, 2, 0.0016664638183750545, 0.003332927636750109, true, NULL, NULL, -0.0075649723063077115, 0.012562917101000158, 0, 0.004227730366335037);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 0, -0.1199950440470616, 1, 0.9044870738697787, 0.9556591051286585, false, -0.0029018533718819794, 0.02418311018531635, -0.005952017495926806, 0.012632887092952398, 0, 0.005186577716190149);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 1, 2.3190043420140753, 1, 0.02039480089692432, 0.02039480089692432, true, 0.08349892018287092, 0.036006366469478614, -0.005952017495926806, 0.012632887092952398, 0, 0.005186577716190149);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 2, 8.622972446889703, 2, 0.013413599166959458, 0.013413599166959458, true, NULL, NULL, -0.005952017495926806, 0.012632887092952398, 0, 0.005186577716190149);
INSERT INTO public.consensus_results VALUES (3, 5, 5, 0, 1.0431390600534873, 2, 0.5935881620139216, 0.7271409832940064, false, NULL, NULL, -0.008388860409291298, 0.008538148883552374, 0, 0.01693938759186369);
INSERT INTO public.consensus_results VALUES (3, 5, 5, 3, 0.3212551904636834, 1, 0.7480170108662164, 0.8952362251849129, false, 0.04832090513676501, 0.15041283867513885, -0.008388860409291298, 0.008538148883552374, 0, 0.01693938759186369);
INSERT INTO public.consensus_results VALUES (3, 5, 5, 4, -1.0066065778085045, 1, 0.3141238722131956, 0.5628271382506801, false, -0.14657926314034897, 0.14561723156972456, -0.008388860409291298, 0.008538148883552374, 0, 0.01693938759186369);
INSERT INTO public.consensus_results VALUES (3, 5, 6, 0, 0.8743781784723927, 2, 0.6458492967135966, 0.7271409832940064, false, NULL, NULL, -0.011695114799676392, 0.011695114799676392, 0, 0.019022458902152515);
INSERT INTO public.consensus_results VALUES (3, 5, 6, 3, -0.13168149210647623, 1, 0.8952362251849129, 0.8952362251849129, false, -0.019211655902566016, 0.1458948831399304, -0.011695114799676392, 0.011695114799676392, 0, 0.019022458902152515);
INSERT INTO public.consensus_results VALUES (3, 5, 6, 4, -0.7422569078198078, 1, 0.4579316951221214, 0.5628271382506801, false, -0.11206570635154878, 0.15097967451823854, -0.011695114799676392, 0.011695114799676392, 0, 0.019022458902152515);
INSERT INTO public.consensus_results VALUES (3, 5, 7, 0, 0.7780251236665601, 2, 0.677725756482536, 0.7271409832940064, false, NULL, NULL, 0.011922510975560255, 0.011922510975560255, 0, 0.019512163761829553);
INSERT INTO public.consensus_results VALUES (3, 5, 7, 3, 0.28427281402930077, 1, 0.776201318352354, 0.8952362251849129, false, 0.042588778617103196, 0.14981657237442852, 0.011922510975560255, 0.011922510975560255, 0, 0.019512163761829553);
INSERT INTO public.consensus_results VALUES (3, 5, 7, 4, 0.5786473649364431, 1, 0.5628271382506801, 0.5628271382506801, false, 0.08368815556607317, 0.14462721276759852, 0.011922510975560255, 0.011922510975560255, 0, 0.019512163761829553);
INSERT INTO public.consensus_results VALUES (3, 5, 8, 0, 0.6372697909971022, 2, 0.7271409832940064, 0.7271409832940064, false, NULL, NULL, 0.00836156829545363, 0.008365745851944627, 0, 0.020192598508977852);
INSERT INTO public.consensus_results VALUES (3, 5, 8, 3, -0.14518903393587154, 1, 0.8845616238441151, 0.8952362251849129, false, -0.023141706258599015, 0.15939018003811817, 0.00836156829545363, 0.008365745851944627, 0, 0.020192598508977852);
INSERT INTO public.consensus_results VALUES (3, 5, 8, 4, 0.7485727224524339, 1, 0.45411477810723644, 0.5628271382506801, false, 0.1109239103622659, 0.14818054016029722, 0.00836156829545363, 0.008365745851944627, 0, 0.020192598508977852);
INSERT INTO public.consensus_results VALUES (3, 6, 5, 0, 6.130683593989223, 2, 0.04663789844639669, 0.09327579689279338, false, NULL, NULL, 0.036748521606242195, 0.036748521606242195, 1, 0.018686564704614297);
INSERT INTO public.consensus_results VALUES (3, 6, 5, 3, 0.47443536844263784, 1, 0.6351894767069691, 0.7384258201427447, false, 0.07398878516679808, 0.1559512424414534, 0.036748521606242195, 0.036748521606242195, 1, 0.018686564704614297);
INSERT INTO public.consensus_results VALUES (3, 6, 5, 4, 1.9211523403270059, 1, 0.05471250463635431, 0.21885001854541725, false, 0.3349621892470602, 0.17435482976328945, 0.036748521606242195, 0.036748521606242195, 1, 0.018686564704614297);
INSERT INTO public.consensus_results VALUES (3, 6, 6, 0, 1.30370429511089, 2, 0.5210797658253087, 0.6947730211004116, false, NULL, NULL, 0.009286879839260683, 0.009709723781933827, 0, 0.015810831691207006);
INSERT INTO public.consensus_results VALUES (3, 6, 6, 3, 1.1412249142765458, 1, 0.2537763390202664, 0.5075526780405328, false, 0.17665527307979167, 0.1547944413672202, 0.009286879839260683, 0.009709723781933827, 0, 0.015810831691207006);
INSERT INTO public.consensus_results VALUES (3, 6, 6, 4, -0.5323238346420722, 1, 0.5945017271122051, 0.7926689694829401, false, -0.07912250512798169, 0.14863603689882243, 0.009286879839260683, 0.009709723781933827, 0, 0.015810831691207006);
INSERT INTO public.consensus_results VALUES (3, 6, 7, 0, 8.01883273878359, 2, 0.018143981530233885, 0.07257592612093554, false, NULL, NULL, -0.04441519910256659, 0.04441519910256659, 1, 0.01848845623931472);
INSERT INTO public.consensus_results VALUES (3, 6, 7, 3, -1.8102613765021445, 1, 0.07025526358899062, 0.2810210543559625, false, -0.29678647290862376, 0.1639467519779303, -0.04441519910256659, 0.04441519910256659, 1, 0.01848845623931472);
INSERT INTO public.consensus_results VALUES (3, 6, 7, 4, -1.0145754546436978, 1, 0.310308244606572, 0.620616489213144, false, -0.17177628136021483, 0.16930853252362568, -0.04441519910256659, 0.04441519910256659, 1, 0.01848845623931472);
INSERT INTO public.consensus_results VALUES (3, 6, 8, 0, 0.11995536839039486, 2, 0.941785550052249, 0.941785550052249, false, NULL, NULL, -0.0012283927969356458, 0.002037246474562755, 0, 0.009485852320346589);
INSERT INTO public.consensus_results VALUES (3, 6, 8, 3, -0.33393869455629327, 1, 0.7384258201427447, 0.7384258201427447, false, -0.05044592689225408, 0.15106343683615922, -0.0012283927969356458, 0.002037246474562755, 0, 0.009485852320346589);
INSERT INTO public.consensus_results VALUES (3, 6, 8, 4, 0.2541769677091839, 1, 0.7993588435120597, 0.7993588435120597, false, 0.038527824816727896, 0.15157874123673326, -0.0012283927969356458, 0.002037246474562755, 0, 0.009485852320346589);
INSERT INTO public.consensus_results VALUES (3, 7, 5, 0, 1.7789298701284864, 2, 0.4108755390410347, 0.5478340520547129, false, NULL, NULL, -0.017739155443103186, 0.017739155443103186, 0, 0.01763652281811395);
INSERT INTO public.consensus_results VALUES (3, 7, 5, 3, -0.7809825126414578, 1, 0.43481277998283696, 0.5797503733104493, false, -0.10957259396901897, 0.14030095705782183, -0.017739155443103186, 0.017739155443103186, 0, 0.01763652281811395);
INSERT INTO public.consensus_results VALUES (3, 7, 5, 4, -0.5722585048863815, 1, 0.5671468571313505, 0.7173334496499528, false, -0.09032537243754102, 0.15784015731749512, -0.017739155443103186, 0.017739155443103186, 0, 0.01763652281811395);
INSERT INTO public.consensus_results VALUES (3, 7, 6, 0, 2.104166047227812, 2, 0.34920957917723666, 0.5478340520547129, false, NULL, NULL, 0.007920545232857646, 0.010131116844164898, 0, 0.014273927200348004);
INSERT INTO public.consensus_results VALUES (3, 7, 6, 3, -0.9788847633616451, 1, 0.3276369214545356, 0.5797503733104493, false, -0.14457217005119824, 0.14769069400438367, 0.007920545232857646, 0.010131116844164898, 0, 0.014273927200348004);
INSERT INTO public.consensus_results VALUES (3, 7, 6, 4, 1.4139323491764888, 1, 0.15738176666020942, 0.5723101853929642, false, 0.24633808870290608, 0.1742219766358552, 0.007920545232857646, 0.010131116844164898, 0, 0.014273927200348004);
INSERT INTO public.consensus_results VALUES (3, 7, 7, 0, 3.1855633870972984, 2, 0.20335914141433553, 0.5478340520547129, false, NULL, NULL, 0.024286142754215947, 0.024286142754215947, 1, 0.017632104949662598);
INSERT INTO public.consensus_results VALUES (3, 7, 7, 3, 1.3355179521822687, 1, 0.1817068836705793, 0.5797503733104493, false, 0.20464709364562084, 0.15323425140876806, 0.024286142754215947, 0.024286142754215947, 1, 0.017632104949662598);
INSERT INTO public.consensus_results VALUES (3, 7, 7, 4, 0.36202486462645495, 1, 0.7173334496499528, 0.7173334496499528, false, 0.05424429294054145, 0.14983582135031492, 0.024286142754215947, 0.024286142754215947, 1, 0.017632104949662598);
INSERT INTO public.consensus_results VALUES (3, 7, 8, 0, 1.1432540927548567, 2, 0.5646060507294136, 0.5646060507294136, false, NULL, NULL, -0.009545119462586871, 0.009809083060476259, 0, 0.017540536595171755);
INSERT INTO public.consensus_results VALUES (3, 7, 8, 3, 0.4730460600285408, 1, 0.6361803184340987, 0.6361803184340987, false, 0.06712183430303087, 0.1418928091251434, -0.009545119462586871, 0.009809083060476259, 0, 0.017540536595171755);
INSERT INTO public.consensus_results VALUES (3, 7, 8, 4, -1.0665942620066844, 1, 0.2861550926964821, 0.5723101853929642, false, -0.1809386551458938, 0.16964150435750222, -0.009545119462586871, 0.009809083060476259, 0, 0.017540536595171755);
INSERT INTO public.consensus_results VALUES (4, 8, 5, 0, 0.8561406961718128, 2, 0.6517655627261506, 0.712780164712149, false, NULL, NULL, -0.012053589304733735, 0.012053589304733735, 0, 0.01936083575364101);
INSERT INTO public.consensus_results VALUES (4, 8, 5, 3, -0.17583730321974986, 1, 0.8604217624672214, 0.9437150492825462, false, -0.026924192128577717, 0.15311991048298573, -0.012053589304733735, 0.012053589304733735, 0, 0.01936083575364101);
INSERT INTO public.consensus_results VALUES (4, 8, 5, 4, -0.6926959808363686, 1, 0.4885003618962407, 0.673234725997434, false, -0.11012565151431708, 0.15898121912206012, -0.012053589304733735, 0.012053589304733735, 0, 0.01936083575364101);
INSERT INTO public.consensus_results VALUES (4, 8, 6, 0, 0.7368898544190607, 2, 0.6918093084180901, 0.712780164712149, false, NULL, NULL, 0.0034839939547836735, 0.004995212693845346, 0, 0.011759781180302485);
INSERT INTO public.consensus_results VALUES (4, 8, 6, 3, -0.569513619217727, 1, 0.5690076309098154, 0.9437150492825462, false, -0.08696579719991526, 0.15270187448610942, 0.0034839939547836735, 0.004995212693845346, 0, 0.011759781180302485);
INSERT INTO public.consensus_results VALUES (4, 8, 6, 4, 0.840797505864463, 1, 0.40046138464296654, 0.673234725997434, false, 0.12710164723761908, 0.15116796416628278, 0.0034839939547836735, 0.004995212693845346, 0, 0.011759781180302485);
INSERT INTO public.consensus_results VALUES (4, 8, 7, 0, 5.767012206221479, 2, 0.05593829319021797, 0.2237531727608719, false, NULL, NULL, 0.03715476481908919, 0.03715476481908919, 1, 0.018890147862650312);
INSERT INTO public.consensus_results VALUES (4, 8, 7, 3, 2.1649593189515315, 1, 0.030390800812156105, 0.12156320324862442, false, 0.43153503626426304, 0.19932708780562733, 0.03715476481908919, 0.03715476481908919, 1, 0.018890147862650312);
INSERT INTO public.consensus_results VALUES (4, 8, 7, 4, -0.07400029401437822, 1, 0.9410101513140912, 0.9410101513140912, false, -0.011086011403827367, 0.14981036969492798, 0.03715476481908919, 0.03715476481908919, 1, 0.018890147862650312);
INSERT INTO public.consensus_results VALUES (4, 8, 8, 0, 0.6771644609929302, 2, 0.712780164712149, 0.712780164712149, false, NULL, NULL, -0.010623699589403162, 0.010623699589403162, 0, 0.01964956037601049);
INSERT INTO public.consensus_results VALUES (4, 8, 8, 3, -0.07060133325020364, 1, 0.9437150492825462, 0.9437150492825462, false, -0.010979886578840747, 0.15551953586951672, -0.010623699589403162, 0.010623699589403162, 0, 0.01964956037601049);
INSERT INTO public.consensus_results VALUES (4, 8, 8, 4, -0.6667590641976363, 1, 0.5049260444980754, 0.673234725997434, false, -0.10916405915275018, 0.16372339727262034, -0.010623699589403162, 0.010623699589403162, 0, 0.01964956037601049);
INSERT INTO public.consensus_results VALUES (4, 9, 5, 0, 3.7882533519741743, 2, 0.15044966899817702, 0.41963254139818695, false, NULL, NULL, 0.025902629923241847, 0.025902629946934375, 1, 0.019580881306820466);
INSERT INTO public.consensus_results VALUES (4, 9, 5, 3, -0.07784437523522826, 1, 0.9379518471888759, 0.9379518471888759, false, -0.012662217013704735, 0.16266065435610924, 0.025902629923241847, 0.025902629946934375, 1, 0.019580881306820466);
INSERT INTO public.consensus_results VALUES (4, 9, 5, 4, 1.7183899602694284, 1, 0.08572551035629045, 0.3429020414251618, false, 0.28909466100843695, 0.16823577167729115, 0.025902629923241847, 0.025902629946934375, 1, 0.019580881306820466);
INSERT INTO public.consensus_results VALUES (4, 9, 6, 0, 0.940407454947867, 2, 0.6248749511188233, 0.8331666014917644, false, NULL, NULL, -0.0034323974993180732, 0.005380723201629004, 0, 0.010639245497048425);
INSERT INTO public.consensus_results VALUES (4, 9, 6, 3, -0.9196885928555474, 1, 0.35773551538129056, 0.7154710307625811, false, -0.14292650282445662, 0.15540749764078637, -0.0034323974993180732, 0.005380723201629004, 0, 0.010639245497048425);
INSERT INTO public.consensus_results VALUES (4, 9, 6, 4, 0.726563704244125, 1, 0.46749326949651193, 0.7832584055596011, false, 0.10528632125640641, 0.14490996541857296, -0.0034323974993180732, 0.005380723201629004, 0, 0.010639245497048425);
INSERT INTO public.consensus_results VALUES (4, 9, 7, 0, 3.123046065294387, 2, 0.20981627069909348, 0.41963254139818695, false, NULL, NULL, -0.02424774552442842, 0.02424774552442842, 1, 0.017907982049268214);
INSERT INTO public.consensus_results VALUES (4, 9, 7, 3, -1.1837895737808029, 1, 0.23649637046176086, 0.7154710307625811, false, -0.17198885012916676, 0.14528667420162056, -0.02424774552442842, 0.02424774552442842, 1, 0.017907982049268214);
INSERT INTO public.consensus_results VALUES (4, 9, 7, 4, -0.542544001008918, 1, 0.5874438041697009, 0.7832584055596011, false, -0.0889670424489204, 0.1639812481263764, -0.02424774552442842, 0.02424774552442842, 1, 0.017907982049268214);
INSERT INTO public.consensus_results VALUES (4, 9, 8, 0, 0.1754255132086332, 2, 0.9160239607699582, 0.9160239607699582, false, NULL, NULL, 0.005736266738261222, 0.005736266738261222, 0, 0.01958866904346003);
INSERT INTO public.consensus_results VALUES (4, 9, 8, 3, 0.15844551846123192, 1, 0.8741057482098074, 0.9379518471888759, false, 0.02545366812216321, 0.16064618532199856, 0.005736266738261222, 0.005736266738261222, 0, 0.01958866904346003);
INSERT INTO public.consensus_results VALUES (4, 9, 8, 4, 0.24846274425676182, 1, 0.803776392200818, 0.803776392200818, false, 0.037626433587597596, 0.1514369234717716, 0.005736266738261222, 0.005736266738261222, 0, 0.01958866904346003);
INSERT INTO public.consensus_results VALUES (4, 10, 5, 0, 0.817444132724744, 2, 0.6644988932538877, 0.9116813103386748, false, NULL, NULL, -0.008673785984072594, 0.008711813102296085, 0, 0.018644581780482956);
INSERT INTO public.consensus_results VALUES (4, 10, 5, 3, 0.2539991003879127, 1, 0.799496253101272, 0.9303162531714103, false, 0.03888112794930154, 0.1530758490479749, -0.008673785984072594, 0.008711813102296085, 0, 0.018644581780482956);
INSERT INTO public.consensus_results VALUES (4, 10, 5, 4, -0.8760484604202111, 1, 0.3810036896126061, 0.6860099726562641, false, -0.13967139148822394, 0.1594334078519221, -0.008673785984072594, 0.008711813102296085, 0, 0.018644581780482956);
INSERT INTO public.consensus_results VALUES (4, 10, 6, 0, 5.224270986428181, 2, 0.07337767879549974, 0.29351071518199895, false, NULL, NULL, -0.011933767863063825, 0.016821184031730774, 0, 0.013004468969289446);
INSERT INTO public.consensus_results VALUES (4, 10, 6, 3, 1.6469671974283226, 1, 0.09956478838308251, 0.39825915353233005, false, 0.26983136265485197, 0.16383529864843907, -0.011933767863063825, 0.016821184031730774, 0, 0.013004468969289446);
INSERT INTO public.consensus_results VALUES (4, 10, 6, 4, -2.1385376488456536, 1, 0.03247313187961582, 0.12989252751846328, false, -0.42236011158428344, 0.1974994977583239, -0.011933767863063825, 0.016821184031730774, 0, 0.013004468969289446);
INSERT INTO public.consensus_results VALUES (4, 10, 7, 0, 0.3890498285223487, 2, 0.823225667941728, 0.9116813103386748, false, NULL, NULL, 0.003982076367059608, 0.00447555281938542, 0, 0.015094381464207482);
INSERT INTO public.consensus_results VALUES (4, 10, 7, 3, -0.38396801132769076, 1, 0.701002156828312, 0.9303162531714103, false, -0.05452619503896322, 0.14200712931898068, 0.003982076367059608, 0.00447555281938542, 0, 0.015094381464207482);
INSERT INTO public.consensus_results VALUES (4, 10, 7, 4, 0.6186460640506746, 1, 0.5361495489005204, 0.6860099726562641, false, 0.10135833402237326, 0.16383897015155147, 0.003982076367059608, 0.00447555281938542, 0, 0.015094381464207482);
INSERT INTO public.consensus_results VALUES (4, 10, 8, 0, 0.18492958078891056, 2, 0.9116813103386748, 0.9116813103386748, false, NULL, NULL, 0.004526520424521267, 0.0045295329219832686, 0, 0.01962445596267511);
INSERT INTO public.consensus_results VALUES (4, 10, 8, 3, -0.08744694799794733, 1, 0.9303162531714103, 0.9303162531714103, false, -0.013927252727158002, 0.15926516643536742, 0.004526520424521267, 0.0045295329219832686, 0, 0.01962445596267511);
INSERT INTO public.consensus_results VALUES (4, 10, 8, 4, 0.40427572709508824, 1, 0.6860099726562641, 0.6860099726562641, false, 0.06389558493581682, 0.158049520793486, 0.004526520424521267, 0.0045295329219832686, 0, 0.01962445596267511);
INSERT INTO public.findings VALUES (1, 0, 3, 29.9808917662, 0.02428844715483543, 0.02481129549955936, 0.0034654928455680038, 0.029896026338300314, 0.027189931710615844, 'comparable', 'higher', 'negligible', NULL, 'vote', 'the consensus', 'In COL, `vote` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 1, 2, 29.9820816439, 0.023450601470072125, 0.023450601470072125, 0.0033619012177263595, 0.028821398953687336, 0.031853047371329685, 'comparable', 'higher', 'negligible', NULL, 'obey', 'the consensus', 'In CHL, `obey` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 2, 2, 29.9836793606, -0.02248930532647306, 0.022489307425316123, 0.0037490691490247125, -0.028273506889739945, 0.03260930090871535, 'comparable', 'lower', 'negligible', NULL, 'rights', 'the consensus', 'In CHL, `rights` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 3, 1, 29.9847846397, -0.021795940560076197, 0.022171452942264774, 0.004227913885268107, -0.02131657512012169, 0.036560654811792784, 'comparable', 'lower', 'negligible', NULL, 'obey', 'the consensus', 'In BGR, `obey` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 4, 3, 29.985131316, -0.021324215870840678, 0.022381504137030078, 0.004566397759069457, -0.03901938821700642, 0.027937219646462504, 'comparable', 'lower', 'negligible', NULL, 'news', 'the consensus', 'In COL, `news` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 5, 1, 29.9854106144, -0.02209458453156416, 0.023645534092739805, 0.0055046281168637445, -0.021135705872362392, 0.0254583264461462, 'comparable', 'lower', 'negligible', NULL, 'vote', 'the consensus', 'In BGR, `vote` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 6, 1, 29.9857755749, 0.014840631867333212, 0.022995085414804384, 0.005331125173464007, 0.02700969387604988, 0.02978883914234668, 'comparable', 'higher', 'negligible', NULL, 'news', 'the consensus', 'In BGR, `news` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 7, 1, 29.9871151678, 0.012021580828312653, 0.018456054592095577, 0.003386327863040008, 0.018177856936473027, 0.024581957839374665, 'comparable', 'higher', 'negligible', NULL, 'rights', 'the consensus', 'In BGR, `rights` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (1, 8, 3, 29.9946687984, 0.009685553325346515, 0.01104247142356181, 0.003471865866051316, 0.007409931974430194, 0.021001190158184628, 'comparable', 'higher', 'negligible', NULL, 'rights', 'the consensus', 'In COL, `rights` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (1, 9, 3, 29.9975650352, -0.0015717844154265136, 0.008473879267191304, 0.003671069687084594, -0.005651827291509791, 0.010504544999406503, 'comparable', 'crossing', 'negligible', NULL, 'obey', 'the consensus', 'In COL, `obey` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (1, 10, 2, 30.0021534601, -0.005463846999502122, 0.005463846999502122, 0.004630583832952474, -0.006782852411660824, 0.006344598160086907, 'comparable', 'lower', 'negligible', NULL, 'vote', 'the consensus', 'In CHL, `vote` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (1, 11, 2, 30.0045080153, 0.003921767514771351, 0.005517679703348597, 0.006094665978954478, 0.00523447949690055, 0.005918647078816821, 'comparable', 'higher', 'negligible', NULL, 'news', 'the consensus', 'In CHL, `news` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (2, 0, 4, 19.9641787409, -0.04377061661137419, 0.04377321242883417, 0.004824695435859272, -0.04235263476067726, 0.06173831876562289, 'undecided', 'lower', 'negligible', NULL, 'obey', 'the consensus', 'In BGR, `obey` is 4 points from the consensus, give or take 1, which leaves it undecided.');
INSERT INTO public.findings VALUES (2, 1, 4, 29.970845188, 0.03509982087906991, 0.035151394840218474, 0.00364031580351217, 0.05157047417854237, 0.049772677459261234, 'comparable', 'higher', 'negligible', NULL, 'vote', 'the consensus', 'In BGR, `vote` is comparable with the consensus: the gap is 4 points.');
INSERT INTO public.findings VALUES (2, 2, 2, 29.9713265918, 0.0343160849483203, 0.0343160849483203, 0.003425420085566804, 0.04183823922285696, 0.04771336632150681, 'comparable', 'higher', 'negligible', NULL, 'obey', 'the consensus', 'In CHL, `obey` is comparable with the consensus: the gap is 3 points.');
INSERT INTO public.findings VALUES (2, 3, 2, 29.9723081861, -0.03477795035709044, 0.03477795035709044, 0.0043033774750149125, -0.046449671702396826, 0.042178347900440546, 'comparable', 'lower', 'negligible', NULL, 'vote', 'the consensus', 'In CHL, `vote` is comparable with the consensus: the gap is 3 points.');
INSERT INTO public.findings VALUES (2, 4, 2, 29.9867665989, 0.021603463604436397, 0.021604109055323863, 0.005088106635966483, 0.025975378309388102, 0.022694789478081435, 'comparable', 'higher', 'negligible', NULL, 'news', 'the consensus', 'In CHL, `news` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (2, 5, 4, 29.9878297113, -0.0173708567809144, 0.02396483927920487, 0.007169574270283149, -0.005248101496814238, 0.026319793466893223, 'comparable', 'lower', 'negligible', NULL, 'news', 'the consensus', 'In BGR, `news` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (2, 6, 4, 29.9897254728, -0.015309074050924267, 0.020931546452996712, 0.006478211338807814, -0.00643714435310768, 0.04205649041653522, 'comparable', 'lower', 'negligible', NULL, 'rights', 'the consensus', 'In BGR, `rights` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (2, 7, 3, 29.9909018504, 0.013785577460711467, 0.014331030220590747, 0.003180929811042086, 0.013779071409696248, 0.027474162671182842, 'comparable', 'higher', 'negligible', NULL, 'rights', 'the consensus', 'In COL, `rights` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (2, 8, 2, 29.9921008076, -0.014246117992397432, 0.014247166492369024, 0.00385885093552086, -0.020550546376087067, 0.02055184934461937, 'comparable', 'lower', 'negligible', NULL, 'rights', 'the consensus', 'In CHL, `rights` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (2, 9, 3, 29.9943917581, -0.0075649723063077115, 0.012562917101000158, 0.004227730366335037, -0.010007249302377471, 0.01894696395839695, 'comparable', 'lower', 'negligible', NULL, 'vote', 'the consensus', 'In COL, `vote` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (2, 10, 3, 29.995537484, 0.00703861445929451, 0.010355861161839943, 0.003582562616965913, 0.005839627961291245, 0.017090338932141156, 'comparable', 'higher', 'negligible', NULL, 'obey', 'the consensus', 'In COL, `obey` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (2, 11, 3, 29.9958990562, -0.005952017495926806, 0.012632887092952398, 0.005186577716190149, -0.012630922468200021, 0.015336671862720289, 'comparable', 'crossing', 'negligible', NULL, 'news', 'the consensus', 'In COL, `news` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 0, 6, 19.9859992263, -0.04441519910256659, 0.04441519910256659, 0.01848845623931472, -0.0544993800042192, 0.045246573175617345, 'undecided', 'lower', 'negligible', NULL, 'q2', 'the consensus', 'In B, `q2` is 4 points from the consensus, give or take 3, which leaves it undecided.');
INSERT INTO public.findings VALUES (3, 1, 6, 19.9939909497, 0.036748521606242195, 0.036748521606242195, 0.018686564704614297, 0.04409378906489732, 0.037772302642367535, 'undecided', 'higher', 'negligible', 'The first question', 'q0', 'the consensus', 'In B, `q0` is 4 points from the consensus, give or take 3, which leaves it undecided.');
INSERT INTO public.findings VALUES (3, 2, 7, 20.0047186349, 0.024286142754215947, 0.024286142754215947, 0.017632104949662598, 0.028594875906898232, 0.02515941694495737, 'undecided', 'higher', 'negligible', NULL, 'q2', 'the consensus', 'In C, `q2` is 2 points from the consensus, give or take 3, which leaves it undecided.');
INSERT INTO public.findings VALUES (3, 3, 7, 30.0112724471, -0.017739155443103186, 0.017739155443103186, 0.01763652281811395, -0.022712032102266792, 0.017996739010265377, 'comparable', 'lower', 'negligible', 'The first question', 'q0', 'the consensus', 'In C, `q0` is comparable with the consensus: the gap is 2 points.');
INSERT INTO public.findings VALUES (3, 4, 7, 30.0133487005, 0.007920545232857646, 0.010131116844164898, 0.014273927200348004, 0.007261070582420473, 0.011709342298133535, 'comparable', 'higher', 'negligible', NULL, 'q1', 'the consensus', 'In C, `q1` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 5, 6, 30.0135661483, -0.0012283927969356458, 0.002037246474562755, 0.009485852320346589, -0.0016242674609705501, 0.0023516601734640758, 'comparable', 'lower', 'negligible', NULL, 'q3', 'the consensus', 'In B, `q3` is comparable with the consensus: the gap is under 1 point.');
INSERT INTO public.findings VALUES (3, 6, 6, 30.0162976512, 0.009286879839260683, 0.009709723781933827, 0.015810831691207006, 0.011125196770508711, 0.011085348338648176, 'comparable', 'higher', 'negligible', NULL, 'q1', 'the consensus', 'In B, `q1` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 7, 7, 30.0190427975, -0.009545119462586871, 0.009809083060476259, 0.017540536595171755, -0.01266339858984763, 0.011055629477399333, 'comparable', 'lower', 'negligible', NULL, 'q3', 'the consensus', 'In C, `q3` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 8, 5, 30.0193247378, -0.008388860409291298, 0.008538148883552374, 0.01693938759186369, -0.010476317460417729, 0.009992384985979296, 'comparable', 'lower', 'negligible', 'The first question', 'q0', 'the consensus', 'In A, `q0` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 9, 5, 30.019594322, -0.011695114799676392, 0.011695114799676392, 0.019022458902152515, -0.014364243487980351, 0.01225609908374002, 'comparable', 'lower', 'negligible', NULL, 'q1', 'the consensus', 'In A, `q1` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 10, 5, 30.0201722618, 0.011922510975560255, 0.011922510975560255, 0.019512163761829553, 0.01465880534113564, 0.012211420299238055, 'comparable', 'higher', 'negligible', NULL, 'q2', 'the consensus', 'In A, `q2` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (3, 11, 5, 30.0248459648, 0.00836156829545363, 0.008365745851944627, 0.020192598508977852, 0.010491804172157077, 0.009173336729726207, 'comparable', 'higher', 'negligible', NULL, 'q3', 'the consensus', 'In A, `q3` is comparable with the consensus: the gap is 1 point.');
INSERT INTO public.findings VALUES (4, 0, 9, 20.0071504534, -0.035276454554066417, 0.035276454554066417, 0.02579150748702368, -0.08212358184157335, 0.03627843297100816, 'undecided', 'lower', 'negligible', NULL, 'q2', 'the fixed scale', 'In B, `q2` is 4 points from the fixed scale, give or take 4, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 1, 9, 20.0113839501, 0.03690296672190201, 0.03697961499311262, 0.02940064249001556, 0.049330408253854555, 0.04087322795284529, 'undecided', 'higher', 'negligible', 'The first question', 'q0', 'the fixed scale', 'In B, `q0` is 4 points from the fixed scale, give or take 5, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 2, 8, 20.0234903996, 0.014834591815756694, 0.015662950775644693, 0.0238040559257655, 0.023594095802776233, 0.01805046287550375, 'undecided', 'higher', 'negligible', NULL, 'q2', 'the fixed scale', 'In A, `q2` is 2 points from the fixed scale, give or take 4, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 3, 9, 20.0237700659, 0.02063089983196211, 0.02063089983196211, 0.026994190644098127, 0.01906071639957951, 0.021203624376691613, 'undecided', 'higher', 'negligible', NULL, 'q3', 'the fixed scale', 'In B, `q3` is 2 points from the fixed scale, give or take 4, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 4, 8, 20.0290965283, -0.012385070359660844, 0.012700321401013327, 0.025413412534692793, -0.0252372000604699, 0.014248172947238283, 'undecided', 'lower', 'negligible', 'The first question', 'q0', 'the fixed scale', 'In A, `q0` is 1 point from the fixed scale, give or take 4, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 5, 9, 20.0298023295, 0.016587909562903323, 0.016627773378201403, 0.02823035214840845, 0.012530308113103593, 0.01852505222224937, 'undecided', 'higher', 'negligible', NULL, 'q1', 'the fixed scale', 'In B, `q1` is 2 points from the fixed scale, give or take 5, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 6, 8, 20.0307909672, 0.011822135448357961, 0.012010543272721443, 0.02602507294131589, 0.018391740605692982, 0.013736665351572046, 'undecided', 'higher', 'negligible', NULL, 'q1', 'the fixed scale', 'In A, `q1` is 1 point from the fixed scale, give or take 4, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 7, 10, 20.031925749, 0.013867858056272608, 0.013867858056272608, 0.027844655519582356, 0.024980342728265964, 0.01413850702497702, 'undecided', 'higher', 'negligible', NULL, 'q3', 'the fixed scale', 'In C, `q3` is 1 point from the fixed scale, give or take 5, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 8, 10, 20.0343775446, -0.012541272599310342, 0.01254127260616504, 0.028530313840199342, -0.023346636245092943, 0.013129826433814766, 'undecided', 'lower', 'negligible', NULL, 'q2', 'the fixed scale', 'In C, `q2` is 1 point from the fixed scale, give or take 5, which leaves it undecided.');
INSERT INTO public.findings VALUES (4, 9, 10, 30.0045233103, 0.00270157767459691, 0.012706477947772339, 0.010474054140103288, 0.004470525606407156, 0.014318432565224195, 'comparable', 'crossing', 'negligible', NULL, 'q1', 'the fixed scale', 'In C, `q1` is comparable with the fixed scale: the gap is 1 point.');
INSERT INTO public.findings VALUES (4, 10, 10, 30.0220651619, -0.003190708549573146, 0.005080559302933363, 0.016504135472957707, -0.006069078891260884, 0.0058714846909164245, 'comparable', 'lower', 'negligible', 'The first question', 'q0', 'the fixed scale', 'In C, `q0` is comparable with the fixed scale: the gap is 1 point.');
INSERT INTO public.findings VALUES (4, 11, 8, 30.0335657598, -0.0070803850471080985, 0.007197475465112654, 0.024787748762243128, -0.016411303980788914, 0.008224101507771212, 'comparable', 'lower', 'negligible', NULL, 'q3', 'the fixed scale', 'In A, `q3` is comparable with the fixed scale: the gap is 1 point.');
INSERT INTO public.flag_index VALUES (1, 'pair_id', 1, 3, '\x010000000200000003000000');
INSERT INTO public.flag_index VALUES (1, 'count', 1, 3, '\x070000000700000004000000');
INSERT INTO public.flag_index VALUES (1, 'item_id', 1, 3, '\x010000000100000002000000020000000200000004000000040000000100000001000000020000000200000002000000030000000300000001000000010000000400000004000000');
INSERT INTO public.flag_index VALUES (1, 'test', 1, 3, '\x010002000000010002000000020001000200000001000200000002000000020000000200');
INSERT INTO public.flag_index VALUES (1, 'verdict', 1, 3, '\x010101010101010101010101020201010101');
INSERT INTO public.flag_index VALUES (1, 'p', 1, 3, '\xa75dc9f747163e3f7f1cf00bed511c3e1d0ee8d7caaa103e8dd00f399ed3b53e7a8fa8eaf152343ea220c4d506cb8b3e4ade6a7f1e66283e8753f2eea9ae4d3ecea41ae7ef36ed3ba3cb1e530aa9913f10b7c0bc49e9183eba1a4aac2d9cd83cf547ef4fb903d13b1f6f6d207d64c7399b64622f502d833d6253257355d5fd3c17d1e1d757cbdc3ae5be41bd1e405238');
INSERT INTO public.flag_index VALUES (1, 'p_adjusted', 1, 3, '\xa75dc9f747164e3f4ade6a7f1e66383e1d0ee8d7caaa303e8dd00f399ed3d53ea314368e42193b3ea220c4d506cb9b3e4ade6a7f1e66383e8753f2eea9ae5d3ecea41ae7ef36fd3ba3cb1e530aa9a13f10b7c0bc49e9383ed111dc721e68e03cf547ef4fb903f13b1f6f6d207d64e7399b64622f502d933d6253257355d50d3d17d1e1d757cbfc3ae5be41bd1e407238');
INSERT INTO public.flag_index VALUES (1, 'statistic', 1, 3, '\x37c778e047070cc01f800e0a3339444099df0c71fc7418c0d1225ea4c15b13c027cd7a7f3d2b43409d327f3e80c514c0e43f1bd6e7ad43400ef36e73cbb316c060548d17eb395640c33ab3da210d03c0a5e9c479053318c04076e184071d514069f14ac13198224024bd43b6780f614043997814fc161cc0f2cd6a8cf2525040871535b8f2b824c07725fcafab1b6540');
INSERT INTO public.flag_index VALUES (1, 'delta', 1, 3, '\xc890739815b1cebf000000000000f87ff4d48903ae94e2bf6848638b8370dabf000000000000f87fbea5bade59eec4bf000000000000f87ffef3042599fedbbf000000000000f87fe69610fbece3d0bf7e492572e5d3e1bf000000000000f87ffce077f6c613e13f000000000000f87f6aeaad740ba7ddbf000000000000f87fa0afd0631f85d2bf000000000000f87f');
INSERT INTO public.flag_index VALUES (1, 'signed_gap', 1, 3, '\xd1a6d652c0b2a33fd1a6d652c0b2a33ff53b3a5f61a4a4bff53b3a5f61a4a4bff53b3a5f61a4a4bfb0311c949cafa5bfb0311c949cafa5bfa3812d2437d7ab3fa3812d2437d7ab3f65ab5022185ea53f65ab5022185ea53f65ab5022185ea53f4275233a003fb53f4275233a003fb53f0aa97d37bf87a7bf0aa97d37bf87a7bff66f0742f3e4b2bff66f0742f3e4b2bf');
INSERT INTO public.flag_index VALUES (1, 'unsigned_gap', 1, 3, '\xeb3656367ceea43feb3656367ceea43f1889b6f4a5eaa73f1889b6f4a5eaa73f1889b6f4a5eaa73fb0311c949cafa53fb0311c949cafa53f6b416c1c3005af3f6b416c1c3005af3f7a3bed25274baa3f7a3bed25274baa3f7a3bed25274baa3f4275233a003fb53f4275233a003fb53f5c38fca8c388a73f5c38fca8c388a73ff66f0742f3e4b23ff66f0742f3e4b23f');
INSERT INTO public.flag_index VALUES (1, 'pair_id', 4, 5, '\x0400000005000000');
INSERT INTO public.flag_index VALUES (1, 'count', 4, 5, '\x0700000007000000');
INSERT INTO public.flag_index VALUES (1, 'item_id', 4, 5, '\x0100000001000000010000000200000002000000040000000400000001000000010000000100000002000000020000000400000004000000');
INSERT INTO public.flag_index VALUES (1, 'test', 4, 5, '\x00000100020001000200000002000000010002000100020000000200');
INSERT INTO public.flag_index VALUES (1, 'verdict', 4, 5, '\x0202020202020202020202020101');
INSERT INTO public.flag_index VALUES (1, 'p', 4, 5, '\x076e50c75c4d4c39a75dc9f747163e3f97beec0192c5ab2e8dd00f399ed3b53ed050efa21809983991a010de1efbdb3489c87101fa7f5332348900dc5611743e8753f2eea9ae4d3e691d9488fe1cc83610b7c0bc49e9183e24ed1dc09f2314393f6f30b848412a3ded69edbc5fe26c3c');
INSERT INTO public.flag_index VALUES (1, 'p_adjusted', 4, 5, '\x076e50c75c4d5c39a75dc9f747164e3f97beec0192c5cb2e8dd00f399ed3d53e358b9f6c1006a03991a010de1efbfb3489c87101fa7f6332348900dc5611843e8753f2eea9ae5d3e691d9488fe1ce83610b7c0bc49e9383e24ed1dc09f2324393f6f30b848414a3d9e469e289541733c');
INSERT INTO public.flag_index VALUES (1, 'statistic', 4, 5, '\x2a2f7dde4ed0274037c778e047070cc0729b6d2b69ee7740d1225ea4c15b13c00bc42702d292614071c9ab18f7f62e407a18508010dd72405218cc82728415400ef36e73cbb316c0c91709aae05e6940a5e9c479053318c0974e16fd07016340c11b69c8fb291e40da419f5497755340');
INSERT INTO public.flag_index VALUES (1, 'delta', 4, 5, '\x4c7276bb3e83e83fc890739815b1cebf000000000000f87f6848638b8370dabf000000000000f87feec28e9ec163e13f000000000000f87f279be093dfc4d73ffef3042599fedbbf000000000000f87f7e492572e5d3e1bf000000000000f87f49ae094c76d6d13f000000000000f87f');
INSERT INTO public.flag_index VALUES (1, 'signed_gap', 4, 5, '\x256f428d22a0c33f256f428d22a0c33f256f428d22a0c33f06d0e903c519b83f06d0e903c519b83f636e8ccb08b2c03f636e8ccb08b2c03f06c1d365bc26b83f06c1d365bc26b83f06c1d365bc26b83f79043f53ed8eb43f79043f53ed8eb43f75d6e600c85caf3f75d6e600c85caf3f');
INSERT INTO public.flag_index VALUES (1, 'unsigned_gap', 4, 5, '\x60dfd5c922a0c33f60dfd5c922a0c33f60dfd5c922a0c33f36d912fb2845b83f36d912fb2845b83f636e8ccb08b2c03f636e8ccb08b2c03f39a6b6fa5972b83f39a6b6fa5972b83f39a6b6fa5972b83f5bff459c222fb53f5bff459c222fb53f75d6e600c85caf3f75d6e600c85caf3f');
INSERT INTO public.flag_index VALUES (2, 'pair_id', 6, 8, '\x060000000700000008000000');
INSERT INTO public.flag_index VALUES (2, 'count', 6, 8, '\x000000000000000001000000');
INSERT INTO public.flag_index VALUES (2, 'item_id', 6, 8, '\x07000000');
INSERT INTO public.flag_index VALUES (2, 'test', 6, 8, '\x0000');
INSERT INTO public.flag_index VALUES (2, 'verdict', 6, 8, '\x01');
INSERT INTO public.flag_index VALUES (2, 'p', 6, 8, '\xfeb6e8e510e4853f');
INSERT INTO public.flag_index VALUES (2, 'p_adjusted', 6, 8, '\xfeb6e8e510e4a53f');
INSERT INTO public.flag_index VALUES (2, 'statistic', 6, 8, '\x62af735279272240');
INSERT INTO public.flag_index VALUES (2, 'delta', 6, 8, '\x000000000000f87f');
INSERT INTO public.flag_index VALUES (2, 'signed_gap', 6, 8, '\xc1db81df0cb5b23f');
INSERT INTO public.flag_index VALUES (2, 'unsigned_gap', 6, 8, '\xc1db81df0cb5b23f');
INSERT INTO public.flag_index VALUES (2, 'pair_id', 9, 11, '\x090000000a0000000b000000');
INSERT INTO public.flag_index VALUES (2, 'count', 9, 11, '\x000000000000000000000000');
INSERT INTO public.flag_index VALUES (2, 'item_id', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'test', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'verdict', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'p', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'p_adjusted', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'statistic', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'delta', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'signed_gap', 9, 11, '\x');
INSERT INTO public.flag_index VALUES (2, 'unsigned_gap', 9, 11, '\x');
INSERT INTO public.item_results VALUES (1, 1, 0, 0.927078755724681, 1, 0.35388564538364775, 0.471847527178197, false, 0.059069941235234624, 0.06371620627749225, 0.038473138916129586, 0.04088199771204678, 1, 0.011147983401294392);
INSERT INTO public.item_results VALUES (1, 1, 1, -3.503555062948091, 1, 0.0004590917303963445, 0.000918183460792689, true, -0.23977918571393375, 0.06843882325404924, 0.038473138916129586, 0.04088199771204678, 1, 0.011147983401294392);
INSERT INTO public.item_results VALUES (1, 1, 2, 40.44687009532958, 2, 1.6484423129914897e-09, 5.6808122569564684e-09, true, NULL, NULL, 0.038473138916129586, 0.04088199771204678, 1, 0.011147983401294392);
INSERT INTO public.item_results VALUES (1, 2, 0, -6.114244238291485, 1, 9.701562605576355e-10, 3.880625042230542e-09, true, -0.5806493825063215, 0.09496666470565682, -0.04031662261433403, 0.04671209919185254, 1, 0.009245738386587992);
INSERT INTO public.item_results VALUES (1, 2, 1, -4.839605873342138, 1, 1.3009687089812018e-06, 5.203874835924807e-06, true, -0.41311730014888903, 0.08536176518514683, -0.04031662261433403, 0.04671209919185254, 1, 0.009245738386587992);
INSERT INTO public.item_results VALUES (1, 2, 2, 38.337814269029245, 2, 4.732050899159391e-09, 6.309401198879189e-09, true, NULL, NULL, -0.04031662261433403, 0.04671209919185254, 1, 0.009245738386587992);
INSERT INTO public.item_results VALUES (1, 3, 0, -0.6149377980297464, 1, 0.5385957996272918, 0.5385957996272918, false, -0.027873773197228058, 0.045327792967899044, -0.003464042121834425, 0.004072638402960341, 0, 0.004736740270785964);
INSERT INTO public.item_results VALUES (1, 3, 1, -0.3665775936049417, 1, 0.713934124134183, 0.7294640753878612, false, -0.02440822202874454, 0.06658405329336393, -0.003464042121834425, 0.004072638402960341, 0, 0.004736740270785964);
INSERT INTO public.item_results VALUES (1, 3, 2, 0.37816121692915466, 2, 0.8277197827847232, 0.8277197827847232, false, NULL, NULL, -0.003464042121834425, 0.004072638402960341, 0, 0.004736740270785964);
INSERT INTO public.item_results VALUES (1, 4, 0, -5.192872025025875, 1, 2.0707453075191526e-07, 4.141490615038305e-07, true, -0.1635238969368355, 0.031490068722812535, -0.04235543544755005, 0.04235543544755005, 1, 0.016106608582188278);
INSERT INTO public.item_results VALUES (1, 4, 1, 0.34583851889891776, 1, 0.7294640753878612, 0.7294640753878612, false, 0.02177817525413589, 0.06297209265027315, -0.04235543544755005, 0.04235543544755005, 1, 0.016106608582188278);
INSERT INTO public.item_results VALUES (1, 4, 2, 39.35863758402391, 2, 2.8404061284782342e-09, 5.6808122569564684e-09, true, NULL, NULL, -0.04235543544755005, 0.04235543544755005, 1, 0.016106608582188278);
INSERT INTO public.item_results VALUES (2, 1, 0, 1.1510187833702263, 1, 0.24972450816613145, 0.3329660108881753, false, 0.08470665085493043, 0.07359276154200209, 0.05437633816359557, 0.06058645579298879, 1, 0.010696192147887479);
INSERT INTO public.item_results VALUES (2, 1, 1, -5.675580791136566, 1, 1.3821888937464916e-08, 2.7643777874929833e-08, true, -0.43741444220705705, 0.07706954729464126, 0.05437633816359557, 0.06058645579298879, 1, 0.010696192147887479);
INSERT INTO public.item_results VALUES (2, 1, 2, 88.9049738769695, 2, 4.949145430612069e-20, 9.898290861224138e-20, true, NULL, NULL, 0.05437633816359557, 0.06058645579298879, 1, 0.010696192147887479);
INSERT INTO public.item_results VALUES (2, 2, 0, -2.381412228197719, 1, 0.017246400187740495, 0.03449280037548099, true, -0.26391148107573625, 0.11082141846372713, 0.04173350733647999, 0.05135462129566455, 1, 0.010640093558705918);
INSERT INTO public.item_results VALUES (2, 2, 1, -6.049825575488659, 1, 1.4500274201939324e-09, 5.8001096807757295e-09, true, -0.5571162442595747, 0.09208798457211308, 0.04173350733647999, 0.05135462129566455, 1, 0.010640093558705918);
INSERT INTO public.item_results VALUES (2, 2, 2, 68.45358392732396, 2, 1.3661334238724004e-15, 1.821511231829867e-15, true, NULL, NULL, 0.04173350733647999, 0.05135462129566455, 1, 0.010640093558705918);
INSERT INTO public.item_results VALUES (2, 3, 0, 9.297254600904767, 1, 1.4411881375302513e-20, 5.764752550121005e-20, true, 0.5336642087777643, 0.05740019303395548, 0.08299256724736373, 0.08299256724736373, 2, 0.011662634603682817);
INSERT INTO public.item_results VALUES (2, 3, 1, 0.13574176302051483, 1, 0.8920254311417015, 0.8989503609336149, false, 0.009815539254433986, 0.07231038580919677, 0.08299256724736373, 0.08299256724736373, 2, 0.011662634603682817);
INSERT INTO public.item_results VALUES (2, 3, 2, 136.4834853480362, 2, 2.3066819710858643e-30, 9.226727884343457e-30, true, NULL, NULL, 0.08299256724736373, 0.08299256724736373, 2, 0.011662634603682817);
INSERT INTO public.item_results VALUES (2, 4, 0, -0.2202895326386, 1, 0.8256456716925616, 0.8256456716925616, false, -0.007969817189171599, 0.03617882835244209, -0.0012928719710545002, 0.0015973972457519606, 0, 0.0056079828363163236);
INSERT INTO public.item_results VALUES (2, 4, 1, -0.12698741291304352, 1, 0.8989503609336149, 0.8989503609336149, false, -0.008593571040388243, 0.06767262079961275, -0.0012928719710545002, 0.0015973972457519606, 0, 0.0056079828363163236);
INSERT INTO public.item_results VALUES (2, 4, 2, 0.04869755226722475, 2, 0.9759452639758919, 0.9759452639758919, false, NULL, NULL, -0.0012928719710545002, 0.0015973972457519606, 0, 0.0056079828363163236);
INSERT INTO public.item_results VALUES (3, 1, 0, -7.022445983753928, 1, 2.1801730301208645e-12, 4.360346060241729e-12, true, -0.46332060236424033, 0.06597709735840034, -0.04595754196528119, 0.045965303781586114, 1, 0.0107521135808078);
INSERT INTO public.item_results VALUES (3, 1, 1, -2.1857280517821525, 1, 0.02883550731483332, 0.11534202925933328, false, -0.14355963420503753, 0.065680464725694, -0.04595754196528119, 0.045965303781586114, 1, 0.0107521135808078);
INSERT INTO public.item_results VALUES (3, 1, 2, 65.29605398588299, 2, 6.624331108161526e-15, 1.3248662216323051e-14, true, NULL, NULL, -0.04595754196528119, 0.045965303781586114, 1, 0.0107521135808078);
INSERT INTO public.item_results VALUES (3, 2, 0, -0.8267591981990328, 1, 0.40837356056498797, 0.5444980807533173, false, -0.05886927367438377, 0.07120486086229387, 0.004558560882740701, 0.007927979917090076, 0, 0.013783832162143924);
INSERT INTO public.item_results VALUES (3, 2, 1, -1.261854534843377, 1, 0.2070011344446232, 0.27600151259283096, false, -0.08992332182259993, 0.07126282732245467, 0.004558560882740701, 0.007927979917090076, 0, 0.013783832162143924);
INSERT INTO public.item_results VALUES (3, 2, 2, 1.773749108652634, 2, 0.41194124281640526, 0.41194124281640526, false, NULL, NULL, 0.004558560882740701, 0.007927979917090076, 0, 0.013783832162143924);
INSERT INTO public.item_results VALUES (3, 3, 0, 0.5259119181399905, 1, 0.5989494077836872, 0.5989494077836872, false, 0.024677024917424767, 0.04692235347071196, -0.005343787730679286, 0.010462761798618672, 0, 0.01562192957942358);
INSERT INTO public.item_results VALUES (3, 3, 1, 1.541444263401329, 1, 0.12320869822825276, 0.2464173964565055, false, 0.08829938357126427, 0.05728353964380399, -0.005343787730679286, 0.010462761798618672, 0, 0.01562192957942358);
INSERT INTO public.item_results VALUES (3, 3, 2, 2.8567446130297838, 2, 0.23969876100035167, 0.3195983480004689, false, NULL, NULL, -0.005343787730679286, 0.010462761798618672, 0, 0.01562192957942358);
INSERT INTO public.item_results VALUES (3, 4, 0, -10.361226803283683, 1, 3.7215772290678735e-25, 1.4886308916271494e-24, true, -0.2893751597173324, 0.02792865798725915, -0.07380600320851713, 0.07380600320851713, 1, 0.014782315891966437);
INSERT INTO public.item_results VALUES (3, 4, 1, 0.44767212147170754, 1, 0.6543898444813114, 0.6543898444813114, false, 0.023703875993561607, 0.05294918949975238, -0.07380600320851713, 0.07380600320851713, 1, 0.014782315891966437);
INSERT INTO public.item_results VALUES (3, 4, 2, 168.86470793959936, 2, 2.1453323261381544e-37, 8.581329304552618e-37, true, NULL, NULL, -0.07380600320851713, 0.07380600320851713, 1, 0.014782315891966437);
INSERT INTO public.item_results VALUES (4, 1, 0, 11.90685172346237, 1, 1.0901609715216071e-32, 2.1803219430432142e-32, true, 0.766021124017763, 0.06433448083579672, 0.15332443139492927, 0.1533244596027954, 2, 0.012658910612293963);
INSERT INTO public.item_results VALUES (4, 1, 1, -3.503555062948091, 1, 0.0004590917303963445, 0.000918183460792689, true, -0.23977918571393375, 0.06843882325404924, 0.15332443139492927, 0.1533244596027954, 2, 0.012658910612293963);
INSERT INTO public.item_results VALUES (4, 1, 2, 382.9006761819393, 2, 7.147836478740041e-84, 2.8591345914960163e-83, true, NULL, NULL, 0.15332443139492927, 0.1533244596027954, 2, 0.012658910612293963);
INSERT INTO public.item_results VALUES (4, 2, 0, 1.6035130708989542, 1, 0.10882142570137336, 0.14509523426849782, false, 0.12630180027620697, 0.07876568178231327, 0.0941432127527265, 0.09480529908873767, 2, 0.013781563200734408);
INSERT INTO public.item_results VALUES (4, 2, 1, -4.839605873342138, 1, 1.3009687089812018e-06, 5.203874835924807e-06, true, -0.41311730014888903, 0.08536176518514683, 0.0941432127527265, 0.09480529908873767, 2, 0.013781563200734408);
INSERT INTO public.item_results VALUES (4, 2, 2, 140.58813579336888, 2, 2.9626080729927903e-31, 3.95014409732372e-31, true, NULL, NULL, 0.0941432127527265, 0.09480529908873767, 2, 0.013781563200734408);
INSERT INTO public.item_results VALUES (4, 3, 0, -0.53420306074853, 1, 0.5932010517534295, 0.5932010517534295, false, -0.026618590481715665, 0.0498285997171515, -0.0014797082780073348, 0.002771083055571486, 0, 0.004229658129321381);
INSERT INTO public.item_results VALUES (4, 3, 1, -0.3665775936049417, 1, 0.713934124134183, 0.7294640753878612, false, -0.02440822202874454, 0.06658405329336393, -0.0014797082780073348, 0.002771083055571486, 0, 0.004229658129321381);
INSERT INTO public.item_results VALUES (4, 3, 2, 0.2946708787845052, 2, 0.8630044431725098, 0.8630044431725098, false, NULL, NULL, -0.0014797082780073348, 0.002771083055571486, 0, 0.004229658129321381);
INSERT INTO public.item_results VALUES (4, 4, 0, 15.482353945703581, 1, 4.5646037792000004e-54, 1.8258415116800002e-53, true, 0.543427285845693, 0.03509978442241313, 0.1304331773652506, 0.1304331773652506, 2, 0.016298523978531824);
INSERT INTO public.item_results VALUES (4, 4, 1, 0.34583851889891776, 1, 0.7294640753878612, 0.7294640753878612, false, 0.02177817525413589, 0.06297209265027315, 0.1304331773652506, 0.1304331773652506, 2, 0.016298523978531824);
INSERT INTO public.item_results VALUES (4, 4, 2, 301.8165286186919, 2, 2.8931672267916155e-66, 5.786334453583231e-66, true, NULL, NULL, 0.1304331773652506, 0.1304331773652506, 2, 0.016298523978531824);
INSERT INTO public.item_results VALUES (5, 1, 0, 5.379343074519129, 1, 7.475812591242049e-08, 1.4951625182484099e-07, true, 0.3713911956896702, 0.06904025092745543, 0.09434106336607692, 0.0954948651402895, 2, 0.011803499827524294);
INSERT INTO public.item_results VALUES (5, 1, 1, -5.675580791136566, 1, 1.3821888937464916e-08, 2.7643777874929833e-08, true, -0.43741444220705705, 0.07706954729464126, 0.09434106336607692, 0.0954948651402895, 2, 0.011803499827524294);
INSERT INTO public.item_results VALUES (5, 1, 2, 202.96492482925376, 2, 8.447468157199199e-45, 3.3789872628796797e-44, true, NULL, NULL, 0.09434106336607692, 0.0954948651402895, 2, 0.011803499827524294);
INSERT INTO public.item_results VALUES (5, 2, 0, 0.2279427795049932, 1, 0.8196907247770269, 0.9077996577811367, false, 0.022773063759003564, 0.0999069319434385, 0.08030589372994425, 0.08275047602910261, 2, 0.012124200960791056);
INSERT INTO public.item_results VALUES (5, 2, 1, -6.049825575488659, 1, 1.4500274201939324e-09, 5.8001096807757295e-09, true, -0.5571162442595747, 0.09208798457211308, 0.08030589372994425, 0.08275047602910261, 2, 0.012124200960791056);
INSERT INTO public.item_results VALUES (5, 2, 2, 152.03222517353854, 2, 9.696651066577984e-34, 1.939330213315597e-33, true, NULL, NULL, 0.08030589372994425, 0.08275047602910261, 2, 0.012124200960791056);
INSERT INTO public.item_results VALUES (5, 3, 0, -0.11581437474536602, 1, 0.9077996577811367, 0.9077996577811367, false, -0.006926291760071673, 0.059805112925749394, -0.0016559292399473912, 0.0017053606253960144, 0, 0.008574698774805213);
INSERT INTO public.item_results VALUES (5, 3, 1, 0.13574176302051483, 1, 0.8920254311417015, 0.8989503609336149, false, 0.009815539254433986, 0.07231038580919677, -0.0016559292399473912, 0.0017053606253960144, 0, 0.008574698774805213);
INSERT INTO public.item_results VALUES (5, 3, 2, 0.07755185134246638, 2, 0.9619662369371804, 0.9619662369371804, false, NULL, NULL, -0.0016559292399473912, 0.0017053606253960144, 0, 0.008574698774805213);
INSERT INTO public.item_results VALUES (5, 4, 0, 7.5409995378640255, 1, 4.6638276993860805e-14, 1.8655310797544322e-13, true, 0.2787147276455682, 0.036959918409504855, 0.06125473986632538, 0.06125473986632538, 1, 0.01708112483385827);
INSERT INTO public.item_results VALUES (5, 4, 1, -0.12698741291304352, 1, 0.8989503609336149, 0.8989503609336149, false, -0.008593571040388243, 0.06767262079961275, 0.06125473986632538, 0.06125473986632538, 1, 0.01708112483385827);
INSERT INTO public.item_results VALUES (5, 4, 2, 77.83736148407425, 2, 1.2526556764920897e-17, 1.6702075686561196e-17, true, NULL, NULL, 0.06125473986632538, 0.06125473986632538, 1, 0.01708112483385827);
INSERT INTO public.item_results VALUES (6, 5, 0, 4.996068869913162, 2, 0.08224650069720167, 0.1968192007127963, false, NULL, NULL, 0.047666829708812086, 0.047666829708812086, 1, 0.03455274485930236);
INSERT INTO public.item_results VALUES (6, 5, 3, 0.14096857657253767, 1, 0.8878947666692301, 0.9554087593171214, false, 0.03751330911655007, 0.2661111435515346, 0.047666829708812086, 0.047666829708812086, 1, 0.03455274485930236);
INSERT INTO public.item_results VALUES (6, 5, 4, 1.8863084892941913, 1, 0.059253395958794045, 0.23701358383517618, false, 0.4888050757648196, 0.25913315798505365, 0.047666829708812086, 0.047666829708812086, 1, 0.03455274485930236);
INSERT INTO public.item_results VALUES (6, 6, 0, 1.0341493547647103, 2, 0.5962622586666139, 0.7950163448888184, false, NULL, NULL, 0.022684740144839746, 0.022684740144839746, 1, 0.03354451427397366);
INSERT INTO public.item_results VALUES (6, 6, 3, 0.7961153361265748, 1, 0.4259650010360203, 0.8519300020720406, false, 0.2060017544685349, 0.25875868121171647, 0.022684740144839746, 0.022684740144839746, 1, 0.03354451427397366);
INSERT INTO public.item_results VALUES (6, 6, 4, 0.1682011765776685, 1, 0.8664250153581081, 0.8664250153581081, false, 0.04471550892248591, 0.26584539913630206, 0.022684740144839746, 0.022684740144839746, 1, 0.03354451427397366);
INSERT INTO public.item_results VALUES (6, 7, 0, 4.637233830171006, 2, 0.09840960035639815, 0.1968192007127963, false, NULL, NULL, -0.053847261460955025, 0.053847261460955025, 1, 0.03595893254193705);
INSERT INTO public.item_results VALUES (6, 7, 3, -1.2281797772836505, 1, 0.21937948839803034, 0.8519300020720406, false, -0.32386091771287695, 0.2636917849511869, -0.053847261460955025, 0.053847261460955025, 1, 0.03595893254193705);
INSERT INTO public.item_results VALUES (6, 7, 4, -0.897622799607145, 1, 0.3693866796894606, 0.7387733593789212, false, -0.24079345765886456, 0.268256842143772, -0.053847261460955025, 0.053847261460955025, 1, 0.03595893254193705);
INSERT INTO public.item_results VALUES (6, 8, 0, 0.09141647509815143, 2, 0.9553206482274226, 0.9553206482274226, false, NULL, NULL, -0.0071242322609573845, 0.0071242322609573845, 1, 0.032741291401337025);
INSERT INTO public.item_results VALUES (6, 8, 3, -0.05591595643878974, 1, 0.9554087593171214, 0.9554087593171214, false, -0.014926389828852138, 0.26694329811190487, -0.0071242322609573845, 0.0071242322609573845, 1, 0.032741291401337025);
INSERT INTO public.item_results VALUES (6, 8, 4, -0.22694908726227953, 1, 0.8204633316343013, 0.8664250153581081, false, -0.05956505416799909, 0.2624599855700729, -0.0071242322609573845, 0.0071242322609573845, 1, 0.032741291401337025);
INSERT INTO public.item_results VALUES (7, 5, 0, 0.3834962055499781, 2, 0.8255147871876097, 0.8255147871876097, false, NULL, NULL, -0.009429646248206539, 0.00959674373299484, 1, 0.029824471309359807);
INSERT INTO public.item_results VALUES (7, 5, 3, -0.61233374717332, 1, 0.5403169661894942, 0.7270294819370287, false, -0.1576149744825971, 0.25740043760479603, -0.009429646248206539, 0.00959674373299484, 1, 0.029824471309359807);
INSERT INTO public.item_results VALUES (7, 5, 4, 0.2092993278905279, 1, 0.8342145764244984, 0.915441896435366, false, 0.05831867515198558, 0.2786376609029945, -0.009429646248206539, 0.00959674373299484, 1, 0.029824471309359807);
INSERT INTO public.item_results VALUES (7, 6, 0, 1.7654576107603883, 2, 0.41365259275215854, 0.8255147871876097, false, NULL, NULL, 0.02036888492444165, 0.02071083103444192, 1, 0.03614538413079303);
INSERT INTO public.item_results VALUES (7, 6, 3, -0.4781323788509601, 1, 0.632555987824919, 0.7270294819370287, false, -0.12481062332247428, 0.2610377979889526, 0.02036888492444165, 0.02071083103444192, 1, 0.03614538413079303);
INSERT INTO public.item_results VALUES (7, 6, 4, 1.312575665765896, 1, 0.1893259738452926, 0.5677151214643112, false, 0.3629888915002095, 0.2765470219870359, 0.02036888492444165, 0.02071083103444192, 1, 0.03614538413079303);
INSERT INTO public.item_results VALUES (7, 7, 0, 0.41863264036734804, 2, 0.8111386155426389, 0.8255147871876097, false, NULL, NULL, 0.012403630436395434, 0.012406586600364136, 1, 0.03398990442499954);
INSERT INTO public.item_results VALUES (7, 7, 3, 0.6048414426071113, 1, 0.5452843543469075, 0.7270294819370287, false, 0.1650056420702246, 0.27280809555473506, 0.012403630436395434, 0.012406586600364136, 1, 0.03398990442499954);
INSERT INTO public.item_results VALUES (7, 7, 4, -0.10617702859017676, 1, 0.915441896435366, 0.915441896435366, false, -0.028093905726131407, 0.2645949514613803, 0.012403630436395434, 0.012406586600364136, 1, 0.03398990442499954);
INSERT INTO public.item_results VALUES (7, 8, 0, 1.1953187427467071, 2, 0.5500977048376149, 0.8255147871876097, false, NULL, NULL, -0.017802933422448066, 0.0179558395248054, 1, 0.035645267028053304);
INSERT INTO public.item_results VALUES (7, 8, 3, 0.3490796923305898, 1, 0.7270294819370287, 0.7270294819370287, false, 0.09261200846496073, 0.2653033404683254, -0.017802933422448066, 0.0179558395248054, 1, 0.035645267028053304);
INSERT INTO public.item_results VALUES (7, 8, 4, -1.071693857367714, 1, 0.2838575607321556, 0.5677151214643112, false, -0.29270151218104573, 0.2731204533540734, -0.017802933422448066, 0.0179558395248054, 1, 0.035645267028053304);
INSERT INTO public.item_results VALUES (8, 5, 0, 4.477578680754558, 2, 0.10658746744143444, 0.21317493488286887, false, NULL, NULL, -0.04980385235694122, 0.04980385235694122, 1, 0.03340840068037254);
INSERT INTO public.item_results VALUES (8, 5, 3, -0.6167032565086467, 1, 0.5374304728725041, 0.5838910865875874, false, -0.1603543135283195, 0.2600185937660461, -0.04980385235694122, 0.04980385235694122, 1, 0.03340840068037254);
INSERT INTO public.item_results VALUES (8, 5, 4, -1.4690401767578696, 1, 0.14182189222584035, 0.40848563395480153, false, -0.4023876700281871, 0.27391195720476846, -0.04980385235694122, 0.04980385235694122, 1, 0.03340840068037254);
INSERT INTO public.item_results VALUES (8, 6, 0, 1.9747568538894158, 2, 0.3725520844371236, 0.4967361125828315, false, NULL, NULL, 0.0024569360162911735, 0.01327267911998062, 0, 0.012479527382218617);
INSERT INTO public.item_results VALUES (8, 6, 3, -1.1537996946295737, 1, 0.2485822994124265, 0.497164598824853, false, -0.29819531690474443, 0.25844634757030316, 0.0024569360162911735, 0.01327267911998062, 0, 0.012479527382218617);
INSERT INTO public.item_results VALUES (8, 6, 4, 1.269556039210843, 1, 0.20424281697740077, 0.40848563395480153, false, 0.3493144999625511, 0.27514697199163046, 0.0024569360162911735, 0.01327267911998062, 0, 0.012479527382218617);
INSERT INTO public.item_results VALUES (8, 7, 0, 9.077097488996234, 2, 0.010688907638804587, 0.042755630555218346, true, NULL, NULL, 0.07307510811538888, 0.07307510811538888, 1, 0.03591463673137322);
INSERT INTO public.item_results VALUES (8, 7, 3, 2.0274100155618915, 1, 0.04262049851553011, 0.17048199406212045, false, 0.5255110906355457, 0.25920316393914117, 0.07307510811538888, 0.07307510811538888, 1, 0.03591463673137322);
INSERT INTO public.item_results VALUES (8, 7, 4, 0.903339321560134, 1, 0.3663458333133254, 0.4774813894376013, false, 0.24974811686115558, 0.27647209736184414, 0.07307510811538888, 0.07307510811538888, 1, 0.03591463673137322);
INSERT INTO public.item_results VALUES (8, 8, 0, 0.5540053450298605, 2, 0.758052471201254, 0.758052471201254, false, NULL, NULL, -0.003839901562219185, 0.0074357685313492985, 0, 0.015493134204517157);
INSERT INTO public.item_results VALUES (8, 8, 3, 0.5477099388772448, 1, 0.5838910865875874, 0.5838910865875874, false, 0.1411574871618985, 0.25772307044721227, -0.003839901562219185, 0.0074357685313492985, 0, 0.015493134204517157);
INSERT INTO public.item_results VALUES (8, 8, 4, -0.7103592449058985, 1, 0.4774813894376013, 0.4774813894376013, false, -0.19630504082209901, 0.2763461477130541, -0.003839901562219185, 0.0074357685313492985, 0, 0.015493134204517157);
INSERT INTO public.item_results VALUES (9, 5, 0, 2.5591785067429544, 2, 0.2781515267943952, 0.5563030535887904, false, NULL, NULL, 0.03465044224547748, 0.03465044224547748, 1, 0.038273913802738625);
INSERT INTO public.item_results VALUES (9, 5, 3, -0.012118121261446518, 1, 0.990331374777904, 0.990331374777904, false, -0.0033882779331098484, 0.279604227421751, 0.03465044224547748, 0.03465044224547748, 1, 0.038273913802738625);
INSERT INTO public.item_results VALUES (9, 5, 4, 1.3832771491184555, 1, 0.16657990184581484, 0.6663196073832593, false, 0.38578252365590043, 0.2788902599177284, 0.03465044224547748, 0.03465044224547748, 1, 0.038273913802738625);
INSERT INTO public.item_results VALUES (9, 6, 0, 0.17740759436558845, 2, 0.9151165935471112, 0.9151165935471112, false, NULL, NULL, -0.010366732683723194, 0.010366732683723194, 1, 0.03438800770121363);
INSERT INTO public.item_results VALUES (9, 6, 3, -0.2674236728850936, 1, 0.7891429746183913, 0.990331374777904, false, -0.07437938085896006, 0.27813312133709023, -0.010366732683723194, 0.010366732683723194, 1, 0.03438800770121363);
INSERT INTO public.item_results VALUES (9, 6, 4, -0.1427522636677417, 1, 0.8864858389225131, 0.8864858389225131, false, -0.03986036029213008, 0.27922751813523417, -0.010366732683723194, 0.010366732683723194, 1, 0.03438800770121363);
INSERT INTO public.item_results VALUES (9, 7, 0, 8.096280711031945, 2, 0.0174548042067776, 0.0698192168271104, false, NULL, NULL, -0.06441884017692767, 0.06441884017692767, 1, 0.03487285554699664);
INSERT INTO public.item_results VALUES (9, 7, 3, -2.2779043277128, 1, 0.022732278385851786, 0.09092911354340714, false, -0.6279343536264985, 0.275663181278994, -0.06441884017692767, 0.06441884017692767, 1, 0.03487285554699664);
INSERT INTO public.item_results VALUES (9, 7, 4, -0.34364751790238024, 1, 0.7311113844945127, 0.8864858389225131, false, -0.09653957271881146, 0.2809261458022095, -0.06441884017692767, 0.06441884017692767, 1, 0.03487285554699664);
INSERT INTO public.item_results VALUES (9, 8, 0, 0.34650945099682934, 2, 0.8409233829327702, 0.9151165935471112, false, NULL, NULL, 0.013317435117031522, 0.013317435117031522, 1, 0.03424331330036717);
INSERT INTO public.item_results VALUES (9, 8, 3, 0.06823096221387277, 1, 0.9456017801127243, 0.990331374777904, false, 0.019025917478605034, 0.2788458034486969, 0.013317435117031522, 0.013317435117031522, 1, 0.03424331330036717);
INSERT INTO public.item_results VALUES (9, 8, 4, 0.4717857751433018, 1, 0.6370797052991766, 0.8864858389225131, false, 0.13059045281733483, 0.2768003184870694, 0.013317435117031522, 0.013317435117031522, 1, 0.03424331330036717);
INSERT INTO public.item_results VALUES (10, 5, 0, 0.04173326859208406, 2, 0.979349567504781, 0.979349567504781, false, NULL, NULL, 0.001005527535945243, 0.0020452652771895596, 0, 0.015633015608040618);
INSERT INTO public.item_results VALUES (10, 5, 3, 0.1935361716624526, 1, 0.8465390806239929, 0.951538979729959, false, 0.05012393166239095, 0.25898999257778205, 0.001005527535945243, 0.0020452652771895596, 0, 0.015633015608040618);
INSERT INTO public.item_results VALUES (10, 5, 4, -0.15247956986477973, 1, 0.8788087029006998, 0.8788087029006998, false, -0.041723501230995046, 0.2736333875285445, 0.001005527535945243, 0.0020452652771895596, 0, 0.015633015608040618);
INSERT INTO public.item_results VALUES (10, 6, 0, 4.117275246412286, 2, 0.12762772856120208, 0.3211214106777436, false, NULL, NULL, -0.0174194512836922, 0.02300863911903542, 1, 0.025402941536986776);
INSERT INTO public.item_results VALUES (10, 6, 3, 1.2632419423585264, 1, 0.20650224383364046, 0.41300448766728093, false, 0.3304234213787613, 0.26156780447128497, -0.0174194512836922, 0.02300863911903542, 1, 0.025402941536986776);
INSERT INTO public.item_results VALUES (10, 6, 4, -2.000999236565144, 1, 0.04539247216376671, 0.18156988865506685, false, -0.5425354652028959, 0.27113226996237944, -0.0174194512836922, 0.02300863911903542, 1, 0.025402941536986776);
INSERT INTO public.item_results VALUES (10, 7, 0, 3.658166363022457, 2, 0.1605607053388718, 0.3211214106777436, false, NULL, NULL, -0.035663508257547175, 0.03568181419422986, 1, 0.03850854195594066);
INSERT INTO public.item_results VALUES (10, 7, 3, -1.8064782866856766, 1, 0.07084366279757574, 0.283374651190303, false, -0.4814645584556163, 0.26652108802201735, -0.035663508257547175, 0.03568181419422986, 1, 0.03850854195594066);
INSERT INTO public.item_results VALUES (10, 7, 4, 0.3558171160687041, 1, 0.721977530108704, 0.8788087029006998, false, 0.09504922927907564, 0.2671294465236539, -0.035663508257547175, 0.03568181419422986, 1, 0.03850854195594066);
INSERT INTO public.item_results VALUES (10, 8, 0, 0.39558389379457176, 2, 0.820540551387684, 0.979349567504781, false, NULL, NULL, 0.012586658539470197, 0.012586774375866425, 1, 0.03306529691609733);
INSERT INTO public.item_results VALUES (10, 8, 3, -0.06077427284861393, 1, 0.951538979729959, 0.951538979729959, false, -0.01610247138935278, 0.2649553936986352, 0.012586658539470197, 0.012586774375866425, 1, 0.03306529691609733);
INSERT INTO public.item_results VALUES (10, 8, 4, 0.5726139712346906, 1, 0.5669060978491982, 0.8788087029006998, false, 0.15343724901562147, 0.26795931766173053, 0.012586658539470197, 0.012586774375866425, 1, 0.03306529691609733);
INSERT INTO public.item_results VALUES (11, 5, 0, 3.2842687268308794, 2, 0.19356645990985888, 0.38713291981971776, false, NULL, NULL, -0.037610035896174863, 0.03761005197736713, 1, 0.038901557605644344);
INSERT INTO public.item_results VALUES (11, 5, 3, 0.12623326204097565, 1, 0.8995472826514149, 0.8995472826514149, false, 0.03567616332297479, 0.28262094115411684, -0.037610035896174863, 0.03761005197736713, 1, 0.038901557605644344);
INSERT INTO public.item_results VALUES (11, 5, 4, -1.6225660917486926, 1, 0.1046821939850235, 0.209364387970047, false, -0.4544237678884185, 0.2800648739051801, -0.037610035896174863, 0.03761005197736713, 1, 0.038901557605644344);
INSERT INTO public.item_results VALUES (11, 6, 0, 4.167146535097203, 2, 0.12448459974589207, 0.38713291981971776, false, NULL, NULL, -0.011867917400884756, 0.020534629467958268, 1, 0.018613582411238738);
INSERT INTO public.item_results VALUES (11, 6, 3, 1.461214004583146, 1, 0.1439567209092312, 0.5758268836369248, false, 0.40425361068066884, 0.2766559924916638, -0.011867917400884756, 0.020534629467958268, 1, 0.018613582411238738);
INSERT INTO public.item_results VALUES (11, 6, 4, -1.9573218991734789, 1, 0.05030963437978766, 0.20123853751915063, false, -0.5553197067583933, 0.2837140416161945, -0.011867917400884756, 0.020534629467958268, 1, 0.018613582411238738);
INSERT INTO public.item_results VALUES (11, 7, 0, 1.0200188710402893, 2, 0.600489912850866, 0.8006532171344879, false, NULL, NULL, 0.025209937824581904, 0.025209937824581904, 1, 0.03484958466466073);
INSERT INTO public.item_results VALUES (11, 7, 3, 0.37550032779620507, 1, 0.7072884026957844, 0.8995472826514149, false, 0.10293915990332961, 0.2741386685531675, 0.025209937824581904, 0.025209937824581904, 1, 0.03484958466466073);
INSERT INTO public.item_results VALUES (11, 7, 4, 0.6109189670812551, 1, 0.5412532274676178, 0.7216709699568238, false, 0.1772871008880692, 0.2901974082341581, 0.025209937824581904, 0.025209937824581904, 1, 0.03484958466466073);
INSERT INTO public.item_results VALUES (11, 8, 0, 0.04602991810021328, 2, 0.9772478649641569, 0.9772478649641569, false, NULL, NULL, -0.004108466028627006, 0.004109093985071803, 1, 0.0317180723112539);
INSERT INTO public.item_results VALUES (11, 8, 3, -0.2005920041737806, 1, 0.8410176107434983, 0.8995472826514149, false, -0.05710148511728942, 0.2846648118028683, -0.004108466028627006, 0.004109093985071803, 1, 0.0317180723112539);
INSERT INTO public.item_results VALUES (11, 8, 4, 0.0357575202163363, 1, 0.9714757053446682, 0.9714757053446682, false, 0.009886785439585093, 0.2764952765116017, -0.004108466028627006, 0.004109093985071803, 1, 0.0317180723112539);
INSERT INTO public.items VALUES (1, 1, 'obey');
INSERT INTO public.items VALUES (2, 1, 'rights');
INSERT INTO public.items VALUES (3, 1, 'vote');
INSERT INTO public.items VALUES (4, 1, 'news');
INSERT INTO public.items VALUES (5, 2, 'q0');
INSERT INTO public.items VALUES (6, 2, 'q1');
INSERT INTO public.items VALUES (7, 2, 'q2');
INSERT INTO public.items VALUES (8, 2, 'q3');
INSERT INTO public.overviews VALUES (1, '{"yardstick": "consensus", "against": "the consensus", "model": {"reason": null, "groups": [{"group": "BGR", "mean": -0.11311594723419938, "mean_se": 0.08960287333333393, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "wave": "w1", "reason": null}, {"group": "CHL", "mean": 0.03504292603797565, "mean_se": 0.08834878306001367, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.07807302119622372, "mean_se": 0.08795560319290006, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153137, "intercepts": [2.5777750765269944], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.4506369545648026, "intercepts": [3.6056196315508804], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [1.7609515127238653], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8372470623746959], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "item_model": "2pl", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.19 trait units. The standard errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The standard errors of the SDs include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR (w1), CHL (w1), COL (w1): With under five shared items, one or two odd ones can decide the scaling."]}, "labels": {}, "ranking": [{"group": "COL", "wave": "w1", "mean": 0.07807302119622372, "mean_se": 0.08795560319290006, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "rank": 1, "rank_low": 1, "rank_high": 3, "naive_mean": 0.0948566056765111, "naive_rank": 1, "average_score": 0.8276449280868106, "score_rank": 1, "reason": null}, {"group": "CHL", "wave": "w1", "mean": 0.03504292603797565, "mean_se": 0.08834878306001367, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "rank": 2, "rank_low": 1, "rank_high": 3, "naive_mean": 0.03718710171697279, "naive_rank": 2, "average_score": 0.7781429675554158, "score_rank": 3, "reason": null}, {"group": "BGR", "wave": "w1", "mean": -0.11311594723419938, "mean_se": 0.08960287333333393, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "rank": 3, "rank_low": 1, "rank_high": 3, "naive_mean": -0.1320437073934839, "naive_rank": 3, "average_score": 0.7781935221939102, "score_rank": 2, "reason": null}], "ranking_notes": ["Allowing for DIF leaves the order of the groups as it is.", "The average group has mean 0, so every mean moves when a group or a wave is added. A fixed scale prevents that."], "trends": [], "trend_notes": []}');
INSERT INTO public.overviews VALUES (2, '{"yardstick": "consensus", "against": "the consensus", "model": {"reason": null, "groups": [{"group": "BGR", "mean": 0.026442290607514574, "mean_se": 0.09233785237516141, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "wave": "w2", "reason": null}, {"group": "CHL", "mean": -0.04276089293992569, "mean_se": 0.09175823995680969, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.016318602332410892, "mean_se": 0.0911080153828364, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153137, "intercepts": [2.5724987357640443], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.4506369545648026, "intercepts": [3.6777249009039026], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [2.114430221417074], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8369683034696109], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "item_model": "2pl", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.20 trait units. The standard errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The standard errors of the SDs include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR (w2), CHL (w1), COL (w1): With under five shared items, one or two odd ones can decide the scaling."]}, "labels": {}, "ranking": [{"group": "BGR", "wave": "w2", "mean": 0.026442290607514574, "mean_se": 0.09233785237516141, "sd": 0.9409130265475041, "sd_se": 0.06432751402802843, "rank": 1, "rank_low": 1, "rank_high": 3, "naive_mean": -0.019745479906829518, "naive_rank": 3, "average_score": 0.8090532627306465, "score_rank": 2, "reason": null}, {"group": "COL", "wave": "w1", "mean": 0.016318602332410892, "mean_se": 0.0911080153828364, "sd": 0.8577981606611922, "sd_se": 0.05741914896069643, "rank": 2, "rank_low": 1, "rank_high": 3, "naive_mean": 0.03908424792973757, "naive_rank": 1, "average_score": 0.8276449280868106, "score_rank": 1, "reason": null}, {"group": "CHL", "wave": "w1", "mean": -0.04276089293992569, "mean_se": 0.09175823995680969, "sd": 1.2389831730045289, "sd_se": 0.0822113143588359, "rank": 3, "rank_low": 1, "rank_high": 3, "naive_mean": -0.019338768022908057, "naive_rank": 2, "average_score": 0.7781429675554158, "score_rank": 3, "reason": null}], "ranking_notes": ["Allowing for DIF moves 3 of the 3 groups, above all BGR from rank 3 to 1, COL from rank 1 to 2, CHL from rank 2 to 3.", "The average group has mean 0, so every mean moves when a group or a wave is added. A fixed scale prevents that."], "trends": [{"group": "BGR", "from_wave": "w1", "to_wave": "w2", "change": 0.0, "change_se": 0.04741280271301778, "naive_change": 0.16848176649322447, "drifted_items": ["vote"], "from_mean": 0.026442290607514574, "to_mean": 0.026442290607514574, "trusted": false, "reason": null}], "trend_notes": ["The change is +0.00, with a standard error of 0.05.", "The items that drift in the most groups: vote (in 1 of 1 group).", "The link between the waves is in doubt for BGR.", "A change comes from linking a group''s own two waves. Go by it, and not by the difference of two means.", "There is no fixed scale, so the trends are on the scale of the consensus of the latest waves, which can move when data are added."]}');
INSERT INTO public.overviews VALUES (3, '{"yardstick": "consensus", "against": "the consensus", "model": {"reason": null, "groups": [{"group": "A", "mean": 0.15781819660495192, "mean_se": 0.07033016327668712, "sd": 1.00322925666769, "sd_se": 0.08549928949879461, "wave": "w1", "reason": null}, {"group": "B", "mean": 0.003447171522044837, "mean_se": 0.07044408714693516, "sd": 1.0170289063918847, "sd_se": 0.08599755400878994, "wave": "w1", "reason": null}, {"group": "C", "mean": -0.16126536812699677, "mean_se": 0.07003951751838983, "sd": 0.9800912556169188, "sd_se": 0.08405765239531263, "wave": "w1", "reason": null}], "items": [{"item": "q0", "slope": 0.7682132715153295, "intercepts": [0.49439866379650194, -0.6447380211224978], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q1", "slope": 0.7682132715153295, "intercepts": [0.3849175677016794, -0.58144151694913], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q2", "slope": 0.7682132715153295, "intercepts": [0.35651728648300357, -0.4081313469182644], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q3", "slope": 0.7682132715153295, "intercepts": [0.355071948304563, -0.44631625918064094], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}], "linear": false, "item_model": "pcm", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.06 trait units. The standard errors of the means include this as linking error.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "A (w1), B (w1), C (w1): With under five shared items, one or two odd ones can decide the scaling."]}, "labels": {"q0": "The first question"}, "ranking": [{"group": "A", "wave": "w1", "mean": 0.15781819660495192, "mean_se": 0.07033016327668712, "sd": 1.00322925666769, "sd_se": 0.08549928949879461, "rank": 1, "rank_low": 1, "rank_high": 2, "naive_mean": 0.15530069526798157, "naive_rank": 1, "average_score": 0.5144061188205384, "score_rank": 1, "reason": null}, {"group": "B", "wave": "w1", "mean": 0.003447171522044837, "mean_se": 0.07044408714693516, "sd": 1.0170289063918847, "sd_se": 0.08599755400878994, "rank": 2, "rank_low": 1, "rank_high": 3, "naive_mean": 0.0015837250857544862, "naive_rank": 2, "average_score": 0.4862930219041967, "score_rank": 2, "reason": null}, {"group": "C", "wave": "w1", "mean": -0.16126536812699677, "mean_se": 0.07003951751838983, "sd": 0.9800912556169188, "sd_se": 0.08405765239531263, "rank": 3, "rank_low": 2, "rank_high": 3, "naive_mean": -0.15688442035373606, "naive_rank": 3, "average_score": 0.45705413158358876, "score_rank": 3, "reason": null}], "ranking_notes": ["Allowing for DIF leaves the order of the groups as it is.", "The average group has mean 0, so every mean moves when a group or a wave is added. A fixed scale prevents that."], "trends": [], "trend_notes": []}');
INSERT INTO public.overviews VALUES (4, '{"yardstick": "scale", "against": "the fixed scale", "model": {"reason": null, "groups": [{"group": "A", "mean": 0.029049015566909742, "mean_se": 0.09775007162458146, "sd": 1.0058805601293426, "sd_se": 0.12014059451069387, "wave": "w2", "reason": null}, {"group": "B", "mean": 0.055392614682857326, "mean_se": 0.09610359429836726, "sd": 0.891723820116023, "sd_se": 0.1127507823181015, "wave": "w2", "reason": null}, {"group": "C", "mean": 0.005172454222490323, "mean_se": 0.09712264049148753, "sd": 0.9891977924313318, "sd_se": 0.11945859034577948, "wave": "w2", "reason": null}], "items": [{"item": "q0", "slope": 0.7682132715153295, "intercepts": [0.49439866379650194, -0.6447380211224978], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q1", "slope": 0.7682132715153295, "intercepts": [0.3849175677016794, -0.58144151694913], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q2", "slope": 0.7682132715153295, "intercepts": [0.35651728648300357, -0.4081313469182644], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}, {"item": "q3", "slope": 0.7682132715153295, "intercepts": [0.355071948304563, -0.44631625918064094], "thresholds": [1, 2], "categories": [0, 1, 2], "sd": null, "groups": 3}], "linear": false, "item_model": "pcm", "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.06 trait units. The standard errors of the means include this as linking error.", "A (w2), B (w2), C (w2): With under five shared items, one or two odd ones can decide the scaling."]}, "labels": {"q0": "The first question"}, "ranking": [{"group": "B", "wave": "w2", "mean": 0.055392614682857326, "mean_se": 0.09610359429836726, "sd": 0.891723820116023, "sd_se": 0.1127507823181015, "rank": 1, "rank_low": 1, "rank_high": 3, "naive_mean": 0.10839894208292358, "naive_rank": 1, "average_score": 0.5055300407309096, "score_rank": 1, "reason": null}, {"group": "A", "wave": "w2", "mean": 0.029049015566909742, "mean_se": 0.09775007162458146, "sd": 1.0058805601293426, "sd_se": 0.12014059451069387, "rank": 2, "rank_low": 1, "rank_high": 3, "naive_mean": 0.03885043110497042, "naive_rank": 2, "average_score": 0.4926335425524299, "score_rank": 2, "reason": null}, {"group": "C", "wave": "w2", "mean": 0.005172454222490323, "mean_se": 0.09712264049148753, "sd": 0.9891977924313318, "sd_se": 0.11945859034577948, "rank": 3, "rank_low": 1, "rank_high": 3, "naive_mean": 0.006295619121075417, "naive_rank": 3, "average_score": 0.48661928952244327, "score_rank": 3, "reason": null}], "ranking_notes": ["Allowing for DIF leaves the order of the groups as it is."], "trends": [{"group": "A", "from_wave": "w1", "to_wave": "w2", "change": -0.12437775666313035, "change_se": 0.1180306479687046, "naive_change": -0.11886913271464777, "drifted_items": [], "from_mean": 0.15781815941411015, "to_mean": 0.0334404027509798, "trusted": false, "reason": null}, {"group": "B", "from_wave": "w1", "to_wave": "w2", "change": 0.11021977150549832, "change_se": 0.11283006089932665, "naive_change": 0.10439634844553278, "drifted_items": [], "from_mean": 0.003446202843280065, "to_mean": 0.11366597434877838, "trusted": false, "reason": null}, {"group": "C", "from_wave": "w1", "to_wave": "w2", "change": 0.1865530923991513, "change_se": 0.14291460515533405, "naive_change": 0.16076117092317543, "drifted_items": [], "from_mean": -0.1612653123368202, "to_mean": 0.025287780062331094, "trusted": false, "reason": null}], "trend_notes": ["The median of the 3 changes from one wave to the next is +0.11. Clear rises: 0. Clear falls: 0.", "No item clearly drifted.", "The link between the waves is in doubt for A, B, C.", "A change comes from linking a group''s own two waves. Go by it, and not by the difference of two means."]}');
INSERT INTO public.pair_details VALUES (1, '\xce01000000000000cf02000000000000c003000000000000cd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: slope scaling at 0.12."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"slope","location":0.1236318893437882,"loss":2.554555389947601}],"intercept":{"estimate":0.2935077987260054,"estimate_se":0.04949782623583851,"naive":0.1152635208747178,"naive_se":0.039556992573176145,"delta":-0.1782442778512876,"delta_se":0.03543644270813617,"z":-5.029970962925206,"p":4.905541216241343e-7,"loss":2.290981858568929},"slope":{"estimate":0.4241300963688286,"estimate_se":0.05834604973171194,"naive":0.26024846320947076,"naive_se":0.04360130566162799,"delta":-0.16388163315935783,"delta_se":0.04227558794335613,"z":-3.8765074865177085,"p":0.00010596655092970268,"loss":2.0622305852853784}}');
INSERT INTO public.pair_details VALUES (2, '\xde01000000000000df02000000000000dd03000000010000c004000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: slope scaling at -0.35."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"slope","location":-0.3468378484423229,"loss":2.2357325374042176}],"intercept":{"estimate":0.11033369674688082,"estimate_se":0.0499224012106202,"naive":0.19695608708882756,"naive_se":0.04550301559156947,"delta":0.08662239034194674,"delta_se":0.04662961252128497,"z":1.857669100347045,"p":0.06321601908407297,"loss":2.1385611350553297},"slope":{"estimate":0.13884005108528216,"estimate_se":0.06217966039062767,"naive":-0.10948712847786435,"naive_se":0.04625401597876654,"delta":-0.2483271795631465,"delta_se":0.0459499916189521,"z":-5.404292162280261,"p":6.506481763225267e-8,"loss":2.0085431959803692}}');
INSERT INTO public.pair_details VALUES (3, '\xcd01000000000000c002000000000000c003000000000000dd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":0.2449359926498225,"estimate_se":0.04893311493254451,"naive":0.048213989940189564,"naive_se":0.035901312985035884,"delta":-0.19672200270963291,"delta_se":0.032622809515647104,"z":-6.030198061735847,"p":1.6375885670251936e-9,"loss":2.236233545158953},"slope":{"estimate":-0.33936566757163217,"estimate_se":0.054577848106829314,"naive":-0.36973559168733505,"naive_se":0.037655861488415356,"delta":-0.030369924115702884,"delta_se":0.04543387495665979,"z":-0.6684423053211577,"p":0.5038512984280104,"loss":1.6518367529642157}}');
INSERT INTO public.pair_details VALUES (4, '\xff01000000010000de02000000010000c003000000000000fd04000000010000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: intercept scaling at 0.13, intercept scaling at 0.35, slope scaling at 0.12."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"intercept","location":0.1299839017891699,"loss":3.0},{"scaling":"intercept","location":0.35257773996124003,"loss":3.0},{"scaling":"slope","location":0.1236318893437882,"loss":2.554555389947601}],"intercept":{"estimate":-0.41344338405652303,"estimate_se":0.06172562020331445,"naive":-0.061160479142036206,"naive_se":0.03998549859322181,"delta":0.3522829049144868,"delta_se":0.05108381791653082,"z":6.896174156170254,"p":5.34216982111739e-12,"loss":2.528239540692995},"slope":{"estimate":0.4241300963688286,"estimate_se":0.05834604973171194,"naive":0.26024846320947076,"naive_se":0.04360130566162799,"delta":-0.16388163315935783,"delta_se":0.04227558794335613,"z":-3.8765074865177085,"p":0.00010596655092970268,"loss":2.0622305852853784}}');
INSERT INTO public.pair_details VALUES (5, '\xdf01000000010000de02000000010000c003000000000000dd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: intercept scaling at 0.11, slope scaling at -0.35."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"intercept","location":0.11232176728331879,"loss":2.209323371203909},{"scaling":"slope","location":-0.3468378484423229,"loss":2.2357325374042176}],"intercept":{"estimate":-0.17635084808785897,"estimate_se":0.06268581343251951,"naive":-0.0098626742543164,"naive_se":0.045484931978130395,"delta":0.16648817383354259,"delta_se":0.04314904981990235,"z":3.8584435701003663,"p":0.00011411140707557132,"loss":2.0149841911602775},"slope":{"estimate":0.13884005108528216,"estimate_se":0.06217966039062767,"naive":-0.10948712847786435,"naive_se":0.04625401597876654,"delta":-0.2483271795631465,"delta_se":0.0459499916189521,"z":-5.404292162280261,"p":6.506481763225267e-8,"loss":2.0085431959803692}}');
INSERT INTO public.pair_details VALUES (6, '\x4005000000020000400600000002000040070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":-0.16492290955411792,"estimate_se":0.12238182477177235,"naive":-0.1476866809411432,"naive_se":0.11235774958098858,"delta":0.01723622861297472,"delta_se":0.0474932057007411,"z":0.3629198820896977,"p":0.7166647341301371,"loss":1.3373461684228987},"slope":{"estimate":0.013661486043755222,"estimate_se":0.14652854893353473,"naive":0.013661486043755222,"naive_se":0.14652854893353473,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pair_details VALUES (7, '\x4005000000020000400600000002000040070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":-0.3233406807720744,"estimate_se":0.11944936353727624,"naive":-0.31387765558768294,"naive_se":0.1143251520309346,"delta":0.00946302518439146,"delta_se":0.036817857006907,"z":0.2570227045701276,"p":0.7971612459861384,"loss":0.9039911712138025},"slope":{"estimate":-0.023333647492544463,"estimate_se":0.14861900623109117,"naive":-0.023333647492544463,"naive_se":0.14861900623109117,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pair_details VALUES (8, '\x4005000000020000400600000002000059070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":-0.18836217492178778,"estimate_se":0.13039572844657918,"naive":-0.16230106825456267,"naive_se":0.11333087270115799,"delta":0.02606110666722511,"delta_se":0.06621481876020702,"z":0.3935842029803606,"p":0.6938880459864787,"loss":2.2717443173847425},"slope":{"estimate":-0.036995133536299685,"estimate_se":0.14747256167332884,"naive":-0.036995133536299685,"naive_se":0.14747256167332884,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pair_details VALUES (9, '\x4005000000020000400600000002000040070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":0.10978742445829535,"estimate_se":0.12689117335902567,"naive":0.07144954302358666,"naive_se":0.11463346315302861,"delta":-0.03833788143470869,"delta_se":0.05393748564633761,"z":-0.7107836224715057,"p":0.4772183309729938,"loss":1.3229374968750371},"slope":{"estimate":-0.12046215017116041,"estimate_se":0.15164645296746074,"naive":-0.12046215017116041,"naive_se":0.15164645296746074,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pair_details VALUES (10, '\x4005000000020000400600000002000040070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":0.021419330907992522,"estimate_se":0.1280126966183601,"naive":-0.0351796897098838,"naive_se":0.11280664422341742,"delta":-0.05659902061787632,"delta_se":0.06147433551448483,"z":-0.9206934917505571,"p":0.3572104750520765,"loss":1.7811304947867974},"slope":{"estimate":-0.01672431213133363,"estimate_se":0.1469454060089364,"naive":-0.01672431213133363,"naive_se":0.1469454060089364,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pair_details VALUES (11, '\x4005000000020000400600000002000040070000000200004008000000020000', '{"reason":null,"warnings":[{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":-0.06728265061362253,"estimate_se":0.1350754032080298,"naive":-0.10938291805480672,"naive_se":0.11530669975826666,"delta":-0.0421002674411842,"delta_se":0.07221493142392527,"z":-0.5829856320715983,"p":0.559902972530854,"loss":1.7799976876181154},"slope":{"estimate":0.10373783803982678,"estimate_se":0.15269211392029333,"naive":0.10373783803982678,"naive_se":0.15269211392029333,"delta":0.0,"delta_se":0.0,"z":0.0,"p":1.0,"loss":0.0}}');
INSERT INTO public.pairs VALUES (1, 1, 2, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 0, 0.37904460414798885, 1.5282604019805868, 0.033505542688602424, 0.04671209919185254, 0.5620782704973672, 0.47288637830983193, 0.3386128072347904, 0.26419937204203386, 0, 1);
INSERT INTO public.pairs VALUES (2, 1, 3, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, 0.1188346632247678, 1.148940313549547, 0.04913276039544225, 0.08299256724736373, 0.5463882366268287, 0.5332999059470085, 0.3399282297741127, 0.39974059756527214, 1, 1);
INSERT INTO public.pairs VALUES (3, 2, 3, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' majority_dif few_items ', 4, 2, 0, 2, 2, 1, 0.21263351360627977, 0.7122219649903992, 0.034540512176453, 0.07380600320851713, 0.3492607228286418, 0.09679919634985519, 0.3126354038749743, 0.09026688340297218, 0, 2);
INSERT INTO public.pairs VALUES (4, 4, 2, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, -0.533932946679909, 1.5282604019805868, 0.09533350477808877, 0.1533244596027954, 1.1192378180289846, 0.47288637830983193, 0.5445524232079315, 0.26419937204203386, 3, 1);
INSERT INTO public.pairs VALUES (5, 4, 3, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, -0.18993828956896033, 1.148940313549547, 0.06030136041527837, 0.0954948651402895, 0.3762318225536073, 0.5332999059470085, 0.26148043904247426, 0.39974059756527214, 2, 1);
INSERT INTO public.pairs VALUES (6, 5, 6, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' few_items ', 4, 0, 0, 0, 0, 0, -0.1660610597460121, 1.0137552305542121, 0.032830765893891056, 0.053847261460955025, 0.20990476030428865, 0.14854408290688964, 0.1978032204288313, 0, 0, 0);
INSERT INTO public.pairs VALUES (7, 5, 7, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' few_items ', 4, 0, 0, 0, 0, 0, -0.31963374239947484, 0.9769364769847064, 0.015167500223151574, 0.02071083103444192, 0.11930296318156149, 0.14519132836037035, 0, 0, 0, 0);
INSERT INTO public.pairs VALUES (8, 6, 7, 'e01c8ce2913c304cd7c4210bf7ed6714', 'compared', ' few_items ', 4, 1, 0, 0, 1, 1, -0.1849732254151752, 0.9636808250553961, 0.03589685203091501, 0.07307510811538888, 0.24758168225552488, 0.14211647990638632, 0.2445657267101564, 0, 0, 2);
INSERT INTO public.pairs VALUES (9, 8, 9, '0aa38e14fb542c753dd345b26f2ae0c3', 'compared', ' few_items ', 4, 0, 0, 0, 0, 0, 0.10374479180947936, 0.8865106409864003, 0.03068836255578997, 0.06441884017692767, 0.20143882843579894, 0.13443619422349762, 0.2018044157637077, 0, 0, 0);
INSERT INTO public.pairs VALUES (10, 8, 10, '0aa38e14fb542c753dd345b26f2ae0c3', 'compared', ' few_items ', 4, 0, 0, 0, 0, 0, 0.021242451188544176, 0.9834147627866815, 0.01833062324158032, 0.03568181419422986, 0.12689433206540437, 0.1445082815928708, 0, 0, 0, 1);
INSERT INTO public.pairs VALUES (11, 9, 10, '0aa38e14fb542c753dd345b26f2ae0c3', 'compared', ' few_items ', 4, 0, 0, 0, 0, 0, -0.07105519033778347, 1.1093095980127865, 0.02186592831374478, 0.03761005197736713, 0.15370814839209956, 0.1693828275126432, 0.05827813346064219, 0, 0, 0);
INSERT INTO public.pulses VALUES ('vm', '2026-12-24 09:39:05.568803+00');
INSERT INTO public.scales VALUES (1, 2, 'f5a66df0c885a07b8a51280e2fbf23ca0645312e5b2afd47c1c14e52b80109e1', '2026-12-24 09:39:08.187166+00', '{"format":"rdif-scale","version":1,"parameters":{"model":"pcm","items":[{"id":"q0","slope":0.7682132715153295,"intercepts":[0.49439866379650194,-0.6447380211224978],"categories":[0,1,2],"label":"The first question"},{"id":"q1","slope":0.7682132715153295,"intercepts":[0.3849175677016794,-0.58144151694913],"categories":[0,1,2]},{"id":"q2","slope":0.7682132715153295,"intercepts":[0.35651728648300357,-0.4081313469182644],"categories":[0,1,2]},{"id":"q3","slope":0.7682132715153295,"intercepts":[0.355071948304563,-0.44631625918064094],"categories":[0,1,2]}],"covariance":{"parameters":["q0.slope","q0.intercept1","q0.intercept2","q1.slope","q1.intercept1","q1.intercept2","q2.slope","q2.intercept1","q2.intercept2","q3.slope","q3.intercept1","q3.intercept2"],"matrix":[[0.002141148183195266,0.0008186418609646572,-0.0009455255872029651,0.002141148183195266,0.0007853770116072448,-0.0009514826853733035,0.002141148183195266,0.0008335869768781257,-0.0008826443060715534,0.002141148183195266,0.0008122659083703275,-0.0009004733466550245],[0.0008186418609646572,0.007977033491559916,-0.0020520052617207752,0.0008186418609646572,0.0010288679103156824,0.00022080736800512665,0.0008186418609646572,0.001043604034965007,0.0002626184728341613,0.0008186418609646572,0.0010416591450517316,0.00024831658841498573],[-0.0009455255872029651,-0.0020520052617207752,0.008752004687024804,-0.0009455255872029651,0.00024995119853012083,0.0011639286971421355,-0.0009455255872029651,0.0001947184794692915,0.0011233834945705724,-0.0009455255872029651,0.00023445950169742125,0.00113901837561086],[0.002141148183195266,0.0008186418609646572,-0.0009455255872029651,0.002141148183195266,0.0007853770116072448,-0.0009514826853733035,0.002141148183195266,0.0008335869768781257,-0.0008826443060715534,0.002141148183195266,0.0008122659083703275,-0.0009004733466550245],[0.0007853770116072448,0.0010288679103156824,0.00024995119853012083,0.0007853770116072448,0.007904223194538299,-0.0021633186149143738,0.0007853770116072448,0.001031521280845746,0.00028102723247194793,0.0007853770116072448,0.001026132516639074,0.0002691725335118486],[-0.0009514826853733035,0.00022080736800512665,0.0011639286971421355,-0.0009514826853733035,-0.0021633186149143738,0.00860295104772496,-0.0009514826853733035,0.00022499926506528488,0.0011335549495708284,-0.0009514826853733035,0.00022820541172384072,0.001141706745819645],[0.002141148183195266,0.0008186418609646572,-0.0009455255872029651,0.002141148183195266,0.0007853770116072448,-0.0009514826853733035,0.002141148183195266,0.0008335869768781257,-0.0008826443060715534,0.002141148183195266,0.0008122659083703275,-0.0009004733466550245],[0.0008335869768781257,0.001043604034965007,0.0001947184794692915,0.0008335869768781257,0.001031521280845746,0.00022499926506528488,0.0008335869768781257,0.008276953173698953,-0.0023596319938089198,0.0008335869768781257,0.0010465081628670248,0.00025224898136055125],[-0.0008826443060715534,0.0002626184728341613,0.0011233834945705724,-0.0008826443060715534,0.00028102723247194793,0.0011335549495708284,-0.0008826443060715534,-0.0023596319938089198,0.008374018791846424,-0.0008826443060715534,0.00026385846754140626,0.0011110341707563647],[0.002141148183195266,0.0008186418609646572,-0.0009455255872029651,0.002141148183195266,0.0007853770116072448,-0.0009514826853733035,0.002141148183195266,0.0008335869768781257,-0.0008826443060715534,0.002141148183195266,0.0008122659083703275,-0.0009004733466550245],[0.0008122659083703275,0.0010416591450517316,0.00023445950169742125,0.0008122659083703275,0.001026132516639074,0.00022820541172384072,0.0008122659083703275,0.0010465081628670248,0.00026385846754140626,0.0008122659083703275,0.008030382128514984,-0.0022944147739837537],[-0.0009004733466550245,0.00024831658841498573,0.00113901837561086,-0.0009004733466550245,0.0002691725335118486,0.001141706745819645,-0.0009004733466550245,0.00025224898136055125,0.0011110341707563647,-0.0009004733466550245,-0.0022944147739837537,0.008444360750189143]]},"excluded":[],"notes":[]},"intercepts":{"tau":0.062339647855000235,"linking_sd":0.062339647855000256},"slopes":{"tau":0.0,"linking_sd":0.0},"survey":"scaled","analysis":3,"made_from":[{"group":"A","wave":"w1","hash":"95fe03bd51543ea34e041ab53b78c52b13eee667f3d6b6ef8f473f079b8dac67"},{"group":"B","wave":"w1","hash":"b35c010471c7a49ddbee1d6e7c4c985d65bacb57a17035f0160642e9d5611050"},{"group":"C","wave":"w1","hash":"66df0c52fd64e002b34b7f6b2874ff9bff7668f3c0df2e5233db55bed01b80d9"}]}');
INSERT INTO public.schedules VALUES (1, 1, 'rerun', true, 60, NULL, 'UTC', true, '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null, "tolerance": 0.05}', 2, NULL);
INSERT INTO public.surveys VALUES (1, 's', '2026-12-24 09:39:05.436553+00', 2, '2026-12-24 09:39:07.714263+00', NULL);
INSERT INTO public.surveys VALUES (2, 'scaled', '2026-12-24 09:39:08.001622+00', 3, '2026-12-24 09:39:08.267557+00', 1);
INSERT INTO public.tallies VALUES (1, 1, 1, 2, 0, 2, 2, 2, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 1, 2, 2, 2, 2, 2, 2, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 1, 3, 2, 1, 0, 1, 1, 1, 0, 1);
INSERT INTO public.tallies VALUES (1, 1, 4, 2, 1, 0, 1, 1, 0, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 1, 2, 1, 1, 2, 2, 0, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 3, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 4, 2, 2, 0, 2, 2, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 3, 1, 2, 1, 1, 2, 2, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 3, 2, 2, 1, 1, 1, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 3, 3, 2, 1, 0, 1, 1, 1, 0, 1);
INSERT INTO public.tallies VALUES (1, 3, 4, 2, 1, 0, 1, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (2, 2, 1, 2, 2, 1, 2, 2, 1, 1, 1);
INSERT INTO public.tallies VALUES (2, 2, 2, 2, 0, 1, 1, 1, 1, 0, 1);
INSERT INTO public.tallies VALUES (2, 2, 3, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 2, 4, 2, 2, 0, 2, 2, 2, 1, 1);
INSERT INTO public.tallies VALUES (2, 3, 1, 2, 2, 1, 2, 2, 1, 0, 1);
INSERT INTO public.tallies VALUES (2, 3, 2, 2, 0, 1, 1, 1, 1, 0, 1);
INSERT INTO public.tallies VALUES (2, 3, 3, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 3, 4, 2, 2, 0, 2, 2, 2, 0, 0);
INSERT INTO public.tallies VALUES (2, 4, 1, 2, 2, 2, 2, 2, 2, 1, 2);
INSERT INTO public.tallies VALUES (2, 4, 2, 2, 0, 2, 2, 2, 2, 0, 2);
INSERT INTO public.tallies VALUES (2, 4, 3, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 4, 4, 2, 2, 0, 2, 2, 2, 1, 1);
INSERT INTO public.tallies VALUES (3, 5, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 5, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 5, 7, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 5, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 6, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 6, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 6, 7, 2, 1, 0, 0, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (3, 6, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 7, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 7, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (3, 7, 7, 2, 1, 0, 0, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (3, 7, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 8, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 8, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 8, 7, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 8, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 9, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 9, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 9, 7, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 9, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 10, 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 10, 6, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 10, 7, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (4, 10, 8, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.waves VALUES (1, 1, 'w1', '2016-01-01', '2026-12-24 09:39:05.447935+00');
INSERT INTO public.waves VALUES (2, 1, 'w2', NULL, NULL);
INSERT INTO public.waves VALUES (3, 2, 'w1', NULL, NULL);
INSERT INTO public.waves VALUES (4, 2, 'w2', NULL, NULL);
SELECT pg_catalog.setval('public.analyses_id_seq', 4, true);
SELECT pg_catalog.setval('public.api_keys_id_seq', 1, false);
SELECT pg_catalog.setval('public.calibrations_id_seq', 10, true);
SELECT pg_catalog.setval('public.items_id_seq', 8, true);
SELECT pg_catalog.setval('public.pairs_id_seq', 11, true);
SELECT pg_catalog.setval('public.scales_id_seq', 1, true);
SELECT pg_catalog.setval('public.schedule_runs_id_seq', 1, false);
SELECT pg_catalog.setval('public.schedules_id_seq', 1, true);
SELECT pg_catalog.setval('public.sign_ins_id_seq', 1, false);
SELECT pg_catalog.setval('public.surveys_id_seq', 2, true);
SELECT pg_catalog.setval('public.tasks_id_seq', 12, true);
SELECT pg_catalog.setval('public.uploads_id_seq', 1, false);
SELECT pg_catalog.setval('public.waves_id_seq', 4, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT analyses_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.analysis_earlier
    ADD CONSTRAINT analysis_earlier_pkey PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.analysis_members
    ADD CONSTRAINT analysis_members_pkey PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.analysis_pairs
    ADD CONSTRAINT analysis_pairs_pkey PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_name_key UNIQUE (name);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_secret_hash_key UNIQUE (secret_hash);
ALTER TABLE ONLY public.calibrations
    ADD CONSTRAINT calibrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.calibrations
    ADD CONSTRAINT calibrations_wave_id_group_name_version_key UNIQUE (wave_id, group_name, version);
ALTER TABLE ONLY public.consensus
    ADD CONSTRAINT consensus_pkey PRIMARY KEY (analysis_id);
ALTER TABLE ONLY public.consensus_results
    ADD CONSTRAINT consensus_results_pkey PRIMARY KEY (analysis_id, calibration_id, item_id, test);
ALTER TABLE ONLY public.findings
    ADD CONSTRAINT findings_pkey PRIMARY KEY (analysis_id, "position");
ALTER TABLE ONLY public.flag_index
    ADD CONSTRAINT flag_index_pkey PRIMARY KEY (survey_id, name, first_pair);
ALTER TABLE ONLY public.item_results
    ADD CONSTRAINT item_results_pkey PRIMARY KEY (pair_id, item_id, test);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_survey_id_name_key UNIQUE (survey_id, name);
ALTER TABLE ONLY public.overviews
    ADD CONSTRAINT overviews_pkey PRIMARY KEY (analysis_id);
ALTER TABLE ONLY public.pair_details
    ADD CONSTRAINT pair_details_pkey PRIMARY KEY (pair_id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_reference_id_method_key_focal_id_key UNIQUE (reference_id, method_key, focal_id);
ALTER TABLE ONLY public.pulses
    ADD CONSTRAINT pulses_pkey PRIMARY KEY (host);
ALTER TABLE ONLY public.scales
    ADD CONSTRAINT scales_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT schedule_runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT schedule_runs_schedule_id_due_at_key UNIQUE (schedule_id, due_at);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_survey_id_name_key UNIQUE (survey_id, name);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_token_hash_key UNIQUE (token_hash);
ALTER TABLE ONLY public.surveys
    ADD CONSTRAINT surveys_name_key UNIQUE (name);
ALTER TABLE ONLY public.surveys
    ADD CONSTRAINT surveys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tallies
    ADD CONSTRAINT tallies_pkey PRIMARY KEY (analysis_id, calibration_id, item_id);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.upload_parts
    ADD CONSTRAINT upload_parts_pkey PRIMARY KEY (upload_id, file, start);
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.waves
    ADD CONSTRAINT waves_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.waves
    ADD CONSTRAINT waves_survey_id_name_key UNIQUE (survey_id, name);
CREATE INDEX analyses_survey_id_idx ON public.analyses USING btree (survey_id);
CREATE INDEX analysis_earlier_calibration_id_idx ON public.analysis_earlier USING btree (calibration_id);
CREATE INDEX analysis_members_calibration_id_idx ON public.analysis_members USING btree (calibration_id);
CREATE INDEX analysis_pairs_pair_id_idx ON public.analysis_pairs USING btree (pair_id);
CREATE INDEX pairs_focal_id_idx ON public.pairs USING btree (focal_id);
CREATE INDEX scales_survey_id_idx ON public.scales USING btree (survey_id);
CREATE INDEX schedule_runs_analysis_id_idx ON public.schedule_runs USING btree (analysis_id);
CREATE INDEX tasks_analysis_id_state_idx ON public.tasks USING btree (analysis_id, state);
CREATE INDEX uploads_survey_id_idx ON public.uploads USING btree (survey_id);
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT analyses_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analysis_earlier
    ADD CONSTRAINT analysis_earlier_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analysis_earlier
    ADD CONSTRAINT analysis_earlier_calibration_id_fkey FOREIGN KEY (calibration_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.analysis_members
    ADD CONSTRAINT analysis_members_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analysis_members
    ADD CONSTRAINT analysis_members_calibration_id_fkey FOREIGN KEY (calibration_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.calibrations
    ADD CONSTRAINT calibrations_wave_id_fkey FOREIGN KEY (wave_id) REFERENCES public.waves(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.consensus
    ADD CONSTRAINT consensus_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.flag_index
    ADD CONSTRAINT flag_index_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.overviews
    ADD CONSTRAINT overviews_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.pair_details
    ADD CONSTRAINT pair_details_pair_id_fkey FOREIGN KEY (pair_id) REFERENCES public.pairs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_focal_id_fkey FOREIGN KEY (focal_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_reference_id_fkey FOREIGN KEY (reference_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.scales
    ADD CONSTRAINT scales_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT schedule_runs_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT schedule_runs_schedule_id_fkey FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_key_id_fkey FOREIGN KEY (key_id) REFERENCES public.api_keys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_upload_id_fkey FOREIGN KEY (upload_id) REFERENCES public.uploads(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.upload_parts
    ADD CONSTRAINT upload_parts_upload_id_fkey FOREIGN KEY (upload_id) REFERENCES public.uploads(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.waves
    ADD CONSTRAINT waves_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
