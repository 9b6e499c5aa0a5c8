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
    unsigned_gap double precision
);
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
    unsigned_gap double precision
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
CREATE TABLE public.surveys (
    id integer NOT NULL,
    name text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revision integer NOT NULL,
    changed_at timestamp with time zone NOT NULL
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
    focal_wave.name AS focal_wave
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
    large integer NOT NULL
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
ALTER TABLE ONLY public.schedule_runs ALTER COLUMN id SET DEFAULT nextval('public.schedule_runs_id_seq'::regclass);
ALTER TABLE ONLY public.schedules ALTER COLUMN id SET DEFAULT nextval('public.schedules_id_seq'::regclass);
ALTER TABLE ONLY public.sign_ins ALTER COLUMN id SET DEFAULT nextval('public.sign_ins_id_seq'::regclass);
ALTER TABLE ONLY public.surveys ALTER COLUMN id SET DEFAULT nextval('public.surveys_id_seq'::regclass);
ALTER TABLE ONLY public.tasks ALTER COLUMN id SET DEFAULT nextval('public.tasks_id_seq'::regclass);
ALTER TABLE ONLY public.uploads ALTER COLUMN id SET DEFAULT nextval('public.uploads_id_seq'::regclass);
ALTER TABLE ONLY public.waves ALTER COLUMN id SET DEFAULT nextval('public.waves_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0001');
INSERT INTO public.analyses VALUES (1, 1, 'succeeded', NULL, 'latest', '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null}', '71a9b56e3dca67932d4a0e0afa9d1b0c', 'cdd990b784ac801b933629d0a28e8d36', '1', NULL, 3, 3, 0, 0, '2026-12-21 09:06:49.559022+00', '2026-12-21 09:06:50.229845+00', '2026-12-21 09:06:50.517481+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"majority_dif": 3, "few_items": 3, "ambiguous": 2}, "comparisons": 12, "flagged": 8, "material": 4, "large": 0, "sentences": ["Across 3 pairs and 4 items, 8 of 12 item comparisons are flagged (67%); in 4 of those the gap is not negligible, and in 0 it is large.", "The items with the most pairwise flags that are not negligible: obey (1), news (1), rights (1).", "The groups with the most pairwise flags that are not negligible: COL (4), BGR (3), CHL (1).", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, half or more of the items differ, which is more than the method can sort out; in 2, another scaling fits almost as well; in 3, under five items are shared.", "Go by the gaps from the consensus rather than by single pairs."]}');
INSERT INTO public.analyses VALUES (2, 1, 'succeeded', NULL, 'latest', '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null}', '71a9b56e3dca67932d4a0e0afa9d1b0c', '712a7f2cc9cd40616b0574d385d3d2c2', '1', NULL, 3, 3, 1, 0, '2026-12-21 09:06:50.664249+00', '2026-12-21 09:06:50.710441+00', '2026-12-21 09:06:50.805331+00', '{"pairs": 3, "compared": 3, "trusted": 0, "warnings": {"majority_dif": 3, "few_items": 3, "ambiguous": 2}, "comparisons": 12, "flagged": 8, "material": 7, "large": 2, "sentences": ["Across 3 pairs and 4 items, 8 of 12 item comparisons are flagged (67%); in 7 of those the gap is not negligible, and in 2 it is large.", "The items with the most pairwise flags that are not negligible: news (3), obey (2), rights (2).", "The groups with the most pairwise flags that are not negligible: BGR (6), CHL (4), COL (4).", "None of the 3 pairs can be trusted. The flags and gaps of 3 are in doubt, for one reason or more: in 3, half or more of the items differ, which is more than the method can sort out; in 2, another scaling fits almost as well; in 3, under five items are shared.", "Go by the gaps from the consensus rather than by single pairs."]}');
INSERT INTO public.analysis_members VALUES (1, 0, 1);
INSERT INTO public.analysis_members VALUES (1, 1, 2);
INSERT INTO public.analysis_members VALUES (1, 2, 3);
INSERT INTO public.analysis_members VALUES (2, 0, 4);
INSERT INTO public.analysis_members VALUES (2, 1, 2);
INSERT INTO public.analysis_members VALUES (2, 2, 3);
INSERT INTO public.analysis_pairs VALUES (1, 0, 1);
INSERT INTO public.analysis_pairs VALUES (1, 1, 2);
INSERT INTO public.analysis_pairs VALUES (1, 2, 3);
INSERT INTO public.analysis_pairs VALUES (2, 2, 3);
INSERT INTO public.analysis_pairs VALUES (2, 0, 4);
INSERT INTO public.analysis_pairs VALUES (2, 1, 5);
INSERT INTO public.calibrations VALUES (1, 1, 'BGR', 1, 'current', '3fc9a2faf420fa54cfdcfa5025efea97d20231ac070b3a28050b7df4db0078b0', '2pl', 2940, 8, '["obey", "rights", "vote", "news"]', '2026-12-21 09:06:49.422986+00', '2026-12-21 09:06:49.422986+00', '{"group":"BGR","wave":"w1","model":"2pl","n":2940,"items":[{"id":"obey","slope":1.63986855517969,"intercepts":[2.28208983061231]},{"id":"rights","slope":2.88246874715455,"intercepts":[4.09782628606263]},{"id":"vote","slope":1.11603906674848,"intercepts":[1.38851920281157]},{"id":"news","slope":1.1497631947967,"intercepts":[0.729666001651067]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.0118976744364325,0.00749720570547278,-0.000102451134534149,-0.00118187298199335,0.000411501607094712,0.0000510871275281627,0.000202426987711946,0.0000125461046934735],[0.00749720570547278,0.00926709541192187,-0.00063353135098118,0.000896708142819505,0.0000448765853626181,0.000657925666404498,-0.000100193572382959,0.000651930902991111],[-0.000102451134534147,-0.000633531350981179,0.0529728346483932,0.0505054295127102,0.0000568012855323445,-0.000132980194478271,-0.000472511434922333,-0.0000900449227118559],[-0.00118187298199335,0.000896708142819506,0.0505054295127102,0.0590691231849626,-0.0006558211930111,0.000914703833525803,-0.0012278661337027,0.00099029006025002],[0.000411501607094712,0.0000448765853626183,0.000056801285532345,-0.0006558211930111,0.00583769827710576,0.00226019697181529,0.000583545122545085,0.0000991866407567052],[0.0000510871275281627,0.000657925666404498,-0.00013298019447827,0.000914703833525804,0.00226019697181528,0.00358051644087292,0.000144981987637822,0.000482081457640284],[0.000202426987711946,-0.000100193572382959,-0.000472511434922334,-0.0012278661337027,0.000583545122545085,0.000144981987637822,0.00556911195541132,0.00121853421239522],[0.0000125461046934735,0.000651930902991111,-0.0000900449227118558,0.00099029006025002,0.0000991866407567051,0.000482081457640284,0.00121853421239522,0.00260867060409019]]},"errors":"model","excluded":[],"notes":[]}');
INSERT INTO public.calibrations VALUES (2, 1, 'CHL', 1, 'current', 'a1ad6d7b0ccb836165759ff7f942e187f31cd09e9f334abf059ea07a6e0fd5f2', '2pl', 5024, 8, '["obey", "rights", "vote", "news"]', '2026-12-21 09:06:49.422986+00', '2026-12-21 09:06:49.422986+00', '{"group":"CHL","wave":"w1","model":"2pl","n":5024,"items":[{"id":"obey","slope":1.97183976931857,"intercepts":[2.92147772447397]},{"id":"rights","slope":2.91438822683654,"intercepts":[3.26555432295689]},{"id":"vote","slope":1.66447164665012,"intercepts":[1.76493344563504]},{"id":"news","slope":1.79582454897204,"intercepts":[0.925656149780643]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.00842039928587226,0.00647015120883491,0.00122762570129458,0.000496656505379063,0.000515548039465195,0.000126885320370273,0.000348013903193992,0.0000926792248307278],[0.00647015120883491,0.0085862353239603,0.000368903127470883,0.00149356591780572,0.000099365070498068,0.000745117134005768,-0.0000680828088741132,0.000763355951987509],[0.00122762570129458,0.000368903127470884,0.020875048351221,0.0156402888615161,0.0000878092474549273,-0.000174614195540615,-0.000022387125073939,7.05260054012691e-7],[0.000496656505379062,0.00149356591780573,0.0156402888615161,0.016847008321089,-0.00037542659500142,0.000840127393401947,-0.000545198583938739,0.00103536389863],[0.000515548039465195,0.0000993650704980679,0.0000878092474549277,-0.000375426595001419,0.00509682033518217,0.0024805317779173,0.000539531625905215,0.000103923238011191],[0.000126885320370274,0.000745117134005768,-0.000174614195540616,0.000840127393401947,0.0024805317779173,0.00343299099814958,0.000104596611996802,0.000659652254879766],[0.000348013903193992,-0.0000680828088741131,-0.0000223871250739391,-0.000545198583938739,0.000539531625905215,0.000104596611996801,0.00531201530750689,0.00140644499679778],[0.0000926792248307278,0.000763355951987509,7.05260054011904e-7,0.00103536389863,0.000103923238011191,0.000659652254879766,0.00140644499679778,0.00237809529374744]]},"errors":"model","excluded":[],"notes":[]}');
INSERT INTO public.calibrations VALUES (3, 1, 'COL', 1, 'current', '9f7b5f6a01c5d752ee1b2d70b014b8e73da13019ececc6025aec087029a1539d', '2pl', 5536, 8, '["obey", "rights", "vote", "news"]', '2026-12-21 09:06:49.422986+00', '2026-12-21 09:06:49.422986+00', '{"group":"COL","wave":"w1","model":"2pl","n":5536,"items":[{"id":"obey","slope":1.21657763340034,"intercepts":[2.56369290530068]},{"id":"rights","slope":1.89718448596838,"intercepts":[3.72308492611845]},{"id":"vote","slope":1.294910343237,"intercepts":[2.16697602817684]},{"id":"news","slope":1.30970573688468,"intercepts":[0.855812290328979]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.00540152045706056,0.00375880235298633,0.000202728395046474,-0.0000795384911770523,0.000255222069666845,0.0000659442812366578,-0.0000600760873843459,-0.00003403239929776],[0.00375880235298633,0.00514518951965593,-0.0000490692572246768,0.000337792014258354,0.0000708911544340847,0.000331296172660771,-0.000155657681785737,0.000261470822409827],[0.000202728395046474,-0.0000490692572246765,0.0137435645530699,0.0137799392584175,-0.0000506607855573378,-0.00017506631482723,-0.000406884556307951,-0.000106273165522646],[-0.0000795384911770521,0.000337792014258354,0.0137799392584176,0.0184448119351906,-0.000346059330221982,0.000237130206978165,-0.000704489527910476,0.000317493145125366],[0.000255222069666845,0.0000708911544340847,-0.0000506607855573377,-0.000346059330221982,0.00496147670423783,0.00303445645426091,0.000258777819251616,0.0000537912639471689],[0.0000659442812366578,0.000331296172660771,-0.00017506631482723,0.000237130206978165,0.00303445645426091,0.00391686354967021,0.0000556949728462127,0.000339993621055574],[-0.0000600760873843458,-0.000155657681785737,-0.000406884556307951,-0.000704489527910476,0.000258777819251616,0.0000556949728462128,0.00422497069547108,0.001088197262822],[-0.00003403239929776,0.000261470822409827,-0.000106273165522646,0.000317493145125366,0.0000537912639471689,0.000339993621055574,0.001088197262822,0.00168061406989132]]},"errors":"model","excluded":[],"notes":[]}');
INSERT INTO public.calibrations VALUES (4, 2, 'BGR', 1, 'current', '962ceb4f206dd4c87ead71944492318d17a8fa89ba6abfdf888273ec242580c1', '2pl', 2940, 8, '["obey", "rights", "vote", "news"]', '2026-12-21 09:06:50.638061+00', '2026-12-21 09:06:50.638061+00', '{"group":"BGR","wave":"w2","model":"2pl","n":2940,"items":[{"id":"obey","slope":1.63986855517969,"intercepts":[2.28208983061231]},{"id":"rights","slope":2.88246874715455,"intercepts":[4.09782628606263]},{"id":"vote","slope":1.11603906674848,"intercepts":[2.38851920281157]},{"id":"news","slope":1.1497631947967,"intercepts":[0.729666001651067]}],"covariance":{"parameters":["obey.slope","obey.intercept1","rights.slope","rights.intercept1","vote.slope","vote.intercept1","news.slope","news.intercept1"],"matrix":[[0.0118976744364325,0.00749720570547278,-0.000102451134534149,-0.00118187298199335,0.000411501607094712,0.0000510871275281627,0.000202426987711946,0.0000125461046934735],[0.00749720570547278,0.00926709541192187,-0.00063353135098118,0.000896708142819505,0.0000448765853626181,0.000657925666404498,-0.000100193572382959,0.000651930902991111],[-0.000102451134534147,-0.000633531350981179,0.0529728346483932,0.0505054295127102,0.0000568012855323445,-0.000132980194478271,-0.000472511434922333,-0.0000900449227118559],[-0.00118187298199335,0.000896708142819506,0.0505054295127102,0.0590691231849626,-0.0006558211930111,0.000914703833525803,-0.0012278661337027,0.00099029006025002],[0.000411501607094712,0.0000448765853626183,0.000056801285532345,-0.0006558211930111,0.00583769827710576,0.00226019697181529,0.000583545122545085,0.0000991866407567052],[0.0000510871275281627,0.000657925666404498,-0.00013298019447827,0.000914703833525804,0.00226019697181528,0.00358051644087292,0.000144981987637822,0.000482081457640284],[0.000202426987711946,-0.000100193572382959,-0.000472511434922334,-0.0012278661337027,0.000583545122545085,0.000144981987637822,0.00556911195541132,0.00121853421239522],[0.0000125461046934735,0.000651930902991111,-0.0000900449227118558,0.00099029006025002,0.0000991866407567051,0.000482081457640284,0.00121853421239522,0.00260867060409019]]},"errors":"model","excluded":[],"notes":[]}');
INSERT INTO public.consensus VALUES (1, '{"groups": [{"group": "BGR", "mean": -0.11311594723419915, "mean_se": 0.08960287333333396, "sd": 0.9409130265475042, "sd_se": 0.06432751402802843, "wave": "w1", "reason": null}, {"group": "CHL", "mean": 0.03504292603797565, "mean_se": 0.0883487830600137, "sd": 1.238983173004529, "sd_se": 0.08221131435883587, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.07807302119622372, "mean_se": 0.08795560319290009, "sd": 0.8577981606611922, "sd_se": 0.0574191489606964, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153134, "intercepts": [2.577775076526994], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.450636954564802, "intercepts": [3.605619631550881], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [1.7609515127238649], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8372470623746961], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.19 trait units. The errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The errors of the SDs include this as linking error.", "58% of the intercept tests are flagged, so the consensus is a typical value and not one that most groups share. Go by the sizes rather than by the flags.", "67% of the slope tests are flagged, so the consensus is a typical value and not one that most groups share. Go by the sizes rather than by the flags.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR, CHL, COL: With under five shared items, one or two odd ones can decide the scaling."], "reason": null}');
INSERT INTO public.consensus VALUES (2, '{"groups": [{"group": "BGR", "mean": 0.026442290607515018, "mean_se": 0.09233785237516137, "sd": 0.9409130265475042, "sd_se": 0.06432751402802843, "wave": "w2", "reason": null}, {"group": "CHL", "mean": -0.04276089293992569, "mean_se": 0.09175823995680962, "sd": 1.238983173004529, "sd_se": 0.08221131435883587, "wave": "w1", "reason": null}, {"group": "COL", "mean": 0.016318602332410892, "mean_se": 0.09110801538283636, "sd": 0.8577981606611922, "sd_se": 0.0574191489606964, "wave": "w1", "reason": null}], "items": [{"item": "obey", "slope": 1.5786205529153134, "intercepts": [2.572498735764044], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "rights", "slope": 2.450636954564802, "intercepts": [3.6777249009039026], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "vote", "slope": 1.3440209499271416, "intercepts": [2.114430221417073], "thresholds": [1], "categories": null, "sd": null, "groups": 3}, {"item": "news", "slope": 1.4045121448426685, "intercepts": [0.8369683034696103], "thresholds": [1], "categories": null, "sd": null, "groups": 3}], "linear": false, "excluded": [], "notes": ["Even ordinary items'' intercepts vary between groups, with a standard deviation of 0.20 trait units. The errors of the means include this as linking error.", "Even ordinary items'' slopes vary between groups, with a standard deviation of 0.13 on the log scale. The errors of the SDs include this as linking error.", "67% of the intercept tests are flagged, so the consensus is a typical value and not one that most groups share. Go by the sizes rather than by the flags.", "67% of the slope tests are flagged, so the consensus is a typical value and not one that most groups share. Go by the sizes rather than by the flags.", "With only 3 groups, one or two odd ones can decide an item''s consensus.", "BGR, CHL, COL: With under five shared items, one or two odd ones can decide the scaling."], "reason": null}');
INSERT INTO public.consensus_results VALUES (1, 1, 1, 0, -1.9790454403936024, 1, 0.04781089040873941, 0.06374785387831922, false, -0.07419014438397209, 0.03748784281032819, -0.021795940560076173, 0.02217145294226476);
INSERT INTO public.consensus_results VALUES (1, 1, 1, 1, 2.255878676173919, 1, 0.02407823031476854, 0.02407823031476854, true, 0.0989692617168238, 0.04387171294365906, -0.021795940560076173, 0.02217145294226476);
INSERT INTO public.consensus_results VALUES (1, 1, 1, 2, 35.316721435335374, 2, 2.143242836644535e-08, 8.57297134657814e-08, true, NULL, NULL, -0.021795940560076173, 0.02217145294226476);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 0, 4.573953136661686, 1, 4.786069343681585e-06, 9.57213868736317e-06, true, 0.3139644056706541, 0.06864180639590069, 0.012021580828312553, 0.018456054592095514);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 1, 3.660873445425598, 1, 0.0002513568986820887, 0.0010054275947283548, true, 0.2232037289008395, 0.06097007510044936, 0.012021580828312553, 0.018456054592095514);
INSERT INTO public.consensus_results VALUES (1, 1, 2, 2, 21.48599702049363, 2, 2.1596084988232412e-05, 2.1596084988232412e-05, true, NULL, NULL, 0.012021580828312553, 0.018456054592095514);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 0, -5.136006094081033, 1, 2.8063856169407047e-07, 1.1225542467762819e-06, true, -0.16398710680114448, 0.03192891593141423, -0.022094584531564133, 0.023645534092739794);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 1, -2.831816955111575, 1, 0.004628433615349893, 0.006171244820466524, true, -0.12497539003780254, 0.044132580607731564, -0.022094584531564133, 0.023645534092739794);
INSERT INTO public.consensus_results VALUES (1, 1, 3, 2, 26.62211521749481, 2, 1.6560793131275625e-06, 3.312158626255125e-06, true, NULL, NULL, -0.022094584531564133, 0.023645534092739794);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 0, 1.3532539658911815, 1, 0.17597451015492127, 0.17597451015492127, false, 0.0365192007278311, 0.0269862137102857, 0.014840631867333145, 0.022995085414804363);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 1, -3.1535898058711997, 1, 0.00161275597919783, 0.00322551195839566, true, -0.13922944072339893, 0.044149508748470824, 0.014840631867333145, 0.022995085414804363);
INSERT INTO public.consensus_results VALUES (1, 1, 4, 2, 23.36959544625737, 2, 8.420867360086126e-06, 1.1227823146781502e-05, true, NULL, NULL, 0.014840631867333145, 0.022995085414804363);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 0, 4.7645530408435715, 1, 1.8927272620475464e-06, 7.570909048190186e-06, true, 0.18268048273954474, 0.038341578144589376, 0.023450601470072167, 0.023450601470072167);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 1, 0.24198221672109319, 1, 0.8087939428046591, 0.9887111958081445, false, 0.008124580635453849, 0.03357511450859291, 0.023450601470072167, 0.023450601470072167);
INSERT INTO public.consensus_results VALUES (1, 2, 1, 2, 49.65977498806086, 2, 1.6463299353273852e-11, 3.2926598706547704e-11, true, NULL, NULL, 0.023450601470072167, 0.023450601470072167);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 0, -4.53118020581621, 1, 5.865507668858659e-06, 1.1731015337717318e-05, true, -0.17380901620100486, 0.038358442680762085, -0.022489305326473093, 0.022489307425316154);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 1, -1.1517542884760652, 1, 0.24942205674926932, 0.6302718557151608, false, -0.04097906661548589, 0.03557969527485504, -0.022489305326473093, 0.022489307425316154);
INSERT INTO public.consensus_results VALUES (1, 2, 2, 2, 51.10700913560432, 2, 7.9846148644667e-12, 3.19384594578668e-11, true, NULL, NULL, -0.022489305326473093, 0.022489307425316154);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 0, -1.1375135433592867, 1, 0.2553236661756465, 0.2562499455608215, false, -0.03208022451803938, 0.02820205939992642, -0.0054638469995020355, 0.0054638469995020355);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 1, -0.014148889953139796, 1, 0.9887111958081445, 0.9887111958081445, false, -0.0004491074339832979, 0.03174153134773912, -0.0054638469995020355, 0.0054638469995020355);
INSERT INTO public.consensus_results VALUES (1, 2, 3, 2, 2.347181670273328, 2, 0.30925446330537026, 0.41233928440716033, false, NULL, NULL, -0.0054638469995020355, 0.0054638469995020355);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 0, 1.1352992757929605, 1, 0.2562499455608215, 0.2562499455608215, false, 0.027903548102944153, 0.024578143136270967, 0.003921767514771334, 0.0055176797033485705);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 1, 1.0045036187416796, 1, 0.3151359278575804, 0.6302718557151608, false, 0.03148323916330076, 0.0313420863557855, 0.003921767514771334, 0.0055176797033485705);
INSERT INTO public.consensus_results VALUES (1, 2, 4, 2, 1.4674184614710812, 2, 0.4801247895038969, 0.4801247895038969, false, NULL, NULL, 0.003921767514771334, 0.0055176797033485705);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 0, -2.650976347305694, 1, 0.00802594618116304, 0.010701261574884054, true, -0.0869935760441305, 0.03281567416946061, -0.0015717844154265147, 0.008473879267191314);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 1, -2.595820702452314, 1, 0.009436529337577142, 0.018873058675154285, true, -0.10712324854357502, 0.04126758386755062, -0.0015717844154265147, 0.008473879267191314);
INSERT INTO public.consensus_results VALUES (1, 3, 1, 2, 7.972328341661517, 2, 0.018570812135608558, 0.018570812135608558, true, NULL, NULL, -0.0015717844154265147, 0.008473879267191314);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 0, -0.8245170226345041, 1, 0.4096458475602546, 0.4096458475602546, false, -0.030140464581190907, 0.03655529692387166, 0.009685553325346492, 0.011042471423561734);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 1, -2.4350142970054334, 1, 0.014891201314637772, 0.019854935086183696, true, -0.10259058341207705, 0.042131409059175694, 0.009685553325346492, 0.011042471423561734);
INSERT INTO public.consensus_results VALUES (1, 3, 2, 2, 11.389243483547522, 2, 0.003364009402721717, 0.004485345870295623, true, NULL, NULL, 0.009685553325346492, 0.011042471423561734);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 0, 6.635554303134205, 1, 3.2328532058785625e-11, 1.293141282351425e-10, true, 0.2240238437931097, 0.03376113487418758, 0.02428844715483549, 0.024811295499559412);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 1, 3.0433222349988935, 1, 0.0023398163611638855, 0.009359265444655542, true, 0.11616208116328963, 0.038169497737505234, 0.02428844715483549, 0.024811295499559412);
INSERT INTO public.consensus_results VALUES (1, 3, 3, 2, 48.8812611650416, 2, 2.4297914737864946e-11, 9.719165895145979e-11, true, NULL, NULL, 0.02428844715483549, 0.024811295499559412);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 0, -2.6667049714919027, 1, 0.007659888137261096, 0.010701261574884054, true, -0.06485474606599162, 0.02432018043214892, -0.02132421587084071, 0.022381504137030106);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 1, 2.3190043420140785, 1, 0.020394800896924158, 0.020394800896924158, true, 0.08349892018287103, 0.036006366469478614, -0.02132421587084071, 0.022381504137030106);
INSERT INTO public.consensus_results VALUES (1, 3, 4, 2, 29.538844880407986, 2, 3.852310933733283e-07, 7.704621867466566e-07, true, NULL, NULL, -0.02132421587084071, 0.022381504137030106);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 0, -5.156166086058886, 1, 2.520573460415097e-07, 5.041146920830194e-07, true, -0.21040600792731157, 0.04080667775543579, -0.04377061661137425, 0.04377321242883422);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 1, 2.255878676173919, 1, 0.02407823031476854, 0.02407823031476854, true, 0.0989692617168238, 0.04387171294365906, -0.04377061661137425, 0.04377321242883422);
INSERT INTO public.consensus_results VALUES (2, 4, 1, 2, 106.30855825905927, 2, 8.229811433424984e-24, 3.2919245733699937e-23, true, NULL, NULL, -0.04377061661137425, 0.04377321242883422);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 0, 2.4661497920446336, 1, 0.013657420711552647, 0.013657420711552647, true, 0.144983095097293, 0.058789249365542605, -0.01530907405092435, 0.02093154645299675);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 1, 3.660873445425598, 1, 0.0002513568986820887, 0.0010054275947283548, true, 0.2232037289008395, 0.06097007510044936, -0.01530907405092435, 0.02093154645299675);
INSERT INTO public.consensus_results VALUES (2, 4, 2, 2, 16.04391232355829, 2, 0.00032817742636940747, 0.00043756990182587663, true, NULL, NULL, -0.01530907405092435, 0.02093154645299675);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 0, 5.335967682931614, 1, 9.503632902046996e-08, 3.8014531608187984e-07, true, 0.17748978456538667, 0.033262904708574376, 0.03509982087906995, 0.03515139484021852);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 1, -2.831816955111575, 1, 0.004628433615349893, 0.006171244820466524, true, -0.12497539003780254, 0.044132580607731564, 0.03509982087906995, 0.03515139484021852);
INSERT INTO public.consensus_results VALUES (2, 4, 3, 2, 86.13928536864688, 2, 1.9728399084421394e-19, 3.945679816884279e-19, true, NULL, NULL, 0.03509982087906995, 0.03515139484021852);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 0, -3.636938631832253, 1, 0.0002758976300215804, 0.00036786350669544055, true, -0.10284056328358582, 0.02827668368761443, -0.01737085678091436, 0.023964839279204852);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 1, -3.1535898058711997, 1, 0.00161275597919783, 0.00322551195839566, true, -0.13922944072339893, 0.044149508748470824, -0.01737085678091436, 0.023964839279204852);
INSERT INTO public.consensus_results VALUES (2, 4, 4, 2, 15.3593405848879, 2, 0.0004621272405092143, 0.0004621272405092143, true, NULL, NULL, -0.01737085678091436, 0.023964839279204852);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 0, 6.5193277481006975, 1, 7.06231885639556e-11, 1.412463771279112e-10, true, 0.26382667601582077, 0.040468386651166983, 0.034316084948320356, 0.034316084948320356);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 1, 0.24198221672109319, 1, 0.8087939428046591, 0.9887111958081445, false, 0.008124580635453849, 0.03357511450859291, 0.034316084948320356, 0.034316084948320356);
INSERT INTO public.consensus_results VALUES (2, 2, 1, 2, 90.73988701153947, 2, 1.9773515614718125e-20, 7.90940624588725e-20, true, NULL, NULL, 0.034316084948320356, 0.034316084948320356);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 0, -3.280613387777682, 1, 0.0010358162042995158, 0.0010358162042995158, true, -0.12542826995475043, 0.03823317627796328, -0.014246117992397436, 0.014247166492369028);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 1, -1.1517542884760652, 1, 0.24942205674926932, 0.6302718557151608, false, -0.04097906661548589, 0.03557969527485504, -0.014246117992397436, 0.014247166492369028);
INSERT INTO public.consensus_results VALUES (2, 2, 2, 2, 21.047656673794293, 2, 2.6888057288825587e-05, 3.335730203841926e-05, true, NULL, NULL, -0.014246117992397436, 0.014247166492369028);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 0, -6.7970162010864845, 1, 1.0680809096791062e-11, 4.272323638716425e-11, true, -0.21727729753692593, 0.03196657049341662, -0.03477795035709031, 0.03477795035709031);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 1, -0.014148889953139796, 1, 0.9887111958081445, 0.9887111958081445, false, -0.0004491074339832979, 0.03174153134773912, -0.03477795035709031, 0.03477795035709031);
INSERT INTO public.consensus_results VALUES (2, 2, 3, 2, 82.49661012470008, 2, 1.2192386560712231e-18, 2.4384773121424463e-18, true, NULL, NULL, -0.03477795035709031, 0.03477795035709031);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 0, 4.216548793065703, 1, 2.4806963113682762e-05, 3.307595081824368e-05, true, 0.10590584091114275, 0.025116711820176132, 0.02160346360443655, 0.021604109055324013);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 1, 1.0045036187416796, 1, 0.3151359278575804, 0.6302718557151608, false, 0.03148323916330076, 0.0313420863557855, 0.02160346360443655, 0.021604109055324013);
INSERT INTO public.consensus_results VALUES (2, 2, 4, 2, 20.616467715784644, 2, 3.335730203841926e-05, 3.335730203841926e-05, true, NULL, NULL, 0.02160346360443655, 0.021604109055324013);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 0, -0.6965355383496229, 1, 0.4860935092651921, 0.9556591051286585, false, -0.021896782881942967, 0.03143670592002439, 0.0070386144592945446, 0.010355861161839936);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 1, -2.595820702452314, 1, 0.009436529337577142, 0.018873058675154285, true, -0.10712324854357502, 0.04126758386755062, 0.0070386144592945446, 0.010355861161839936);
INSERT INTO public.consensus_results VALUES (2, 3, 1, 2, 9.899255867412858, 2, 0.007086044917108944, 0.009448059889478591, true, NULL, NULL, 0.0070386144592945446, 0.010355861161839936);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 0, 0.05560170636301688, 1, 0.9556591051286585, 0.9556591051286585, false, 0.0021908815509750212, 0.03940313516047544, 0.013785577460711464, 0.014331030220590719);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 1, -2.4350142970054334, 1, 0.014891201314637772, 0.019854935086183696, true, -0.10259058341207705, 0.042131409059175694, 0.013785577460711464, 0.014331030220590719);
INSERT INTO public.consensus_results VALUES (2, 3, 2, 2, 21.558944881791813, 2, 2.082258296202368e-05, 8.329033184809472e-05, true, NULL, NULL, 0.013785577460711464, 0.014331030220590719);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 0, 0.7628557469382802, 1, 0.4455494303541345, 0.9556591051286585, false, 0.022777370660134633, 0.02985803115667878, -0.007564972306307605, 0.012562917101000097);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 1, 3.0433222349988935, 1, 0.0023398163611638855, 0.009359265444655542, true, 0.11616208116328963, 0.038169497737505234, -0.007564972306307605, 0.012562917101000097);
INSERT INTO public.consensus_results VALUES (2, 3, 3, 2, 12.794102743196396, 2, 0.0016664638183751447, 0.0033329276367502895, true, NULL, NULL, -0.007564972306307605, 0.012562917101000097);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 0, -0.1199950440470432, 1, 0.9044870738697932, 0.9556591051286585, false, -0.0029018533718815354, 0.024183110185316357, -0.005952017495926692, 0.012632887092952355);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 1, 2.3190043420140785, 1, 0.020394800896924158, 0.020394800896924158, true, 0.08349892018287103, 0.036006366469478614, -0.005952017495926692, 0.012632887092952355);
INSERT INTO public.consensus_results VALUES (2, 3, 4, 2, 8.622972446889644, 2, 0.013413599166959852, 0.013413599166959852, true, NULL, NULL, -0.005952017495926692, 0.012632887092952355);
INSERT INTO public.item_results VALUES (1, 1, 0, 0.927078755724681, 1, 0.35388564538364775, 0.471847527178197, false, 0.059069941235234624, 0.06371620627749225, 0.03847313891612961, 0.04088199771204681);
INSERT INTO public.item_results VALUES (1, 1, 1, -3.503555062948091, 1, 0.0004590917303963445, 0.000918183460792689, true, -0.23977918571393375, 0.06843882325404924, 0.03847313891612961, 0.04088199771204681);
INSERT INTO public.item_results VALUES (1, 1, 2, 40.44687009532958, 2, 1.6484423129914897e-09, 5.6808122569564684e-09, true, NULL, NULL, 0.03847313891612961, 0.04088199771204681);
INSERT INTO public.item_results VALUES (1, 2, 0, -6.114244238291485, 1, 9.701562605576355e-10, 3.880625042230542e-09, true, -0.5806493825063215, 0.09496666470565682, -0.04031662261433404, 0.04671209919185255);
INSERT INTO public.item_results VALUES (1, 2, 1, -4.839605873342138, 1, 1.3009687089812018e-06, 5.203874835924807e-06, true, -0.41311730014888903, 0.08536176518514683, -0.04031662261433404, 0.04671209919185255);
INSERT INTO public.item_results VALUES (1, 2, 2, 38.337814269029245, 2, 4.732050899159391e-09, 6.309401198879189e-09, true, NULL, NULL, -0.04031662261433404, 0.04671209919185255);
INSERT INTO public.item_results VALUES (1, 3, 0, -0.6149377980297464, 1, 0.5385957996272918, 0.5385957996272918, false, -0.027873773197228058, 0.045327792967899044, -0.0034640421218344137, 0.00407263840296033);
INSERT INTO public.item_results VALUES (1, 3, 1, -0.3665775936049417, 1, 0.713934124134183, 0.7294640753878612, false, -0.02440822202874454, 0.06658405329336393, -0.0034640421218344137, 0.00407263840296033);
INSERT INTO public.item_results VALUES (1, 3, 2, 0.37816121692915466, 2, 0.8277197827847232, 0.8277197827847232, false, NULL, NULL, -0.0034640421218344137, 0.00407263840296033);
INSERT INTO public.item_results VALUES (1, 4, 0, -5.192872025025875, 1, 2.0707453075191526e-07, 4.141490615038305e-07, true, -0.1635238969368355, 0.031490068722812535, -0.042355435447550056, 0.042355435447550056);
INSERT INTO public.item_results VALUES (1, 4, 1, 0.34583851889891776, 1, 0.7294640753878612, 0.7294640753878612, false, 0.02177817525413589, 0.06297209265027315, -0.042355435447550056, 0.042355435447550056);
INSERT INTO public.item_results VALUES (1, 4, 2, 39.35863758402391, 2, 2.8404061284782342e-09, 5.6808122569564684e-09, true, NULL, NULL, -0.042355435447550056, 0.042355435447550056);
INSERT INTO public.item_results VALUES (2, 1, 0, 1.1510187833702263, 1, 0.24972450816613145, 0.3329660108881753, false, 0.08470665085493043, 0.07359276154200209, 0.05437633816359553, 0.060586455792988804);
INSERT INTO public.item_results VALUES (2, 1, 1, -5.675580791136566, 1, 1.3821888937464916e-08, 2.7643777874929833e-08, true, -0.43741444220705705, 0.07706954729464126, 0.05437633816359553, 0.060586455792988804);
INSERT INTO public.item_results VALUES (2, 1, 2, 88.9049738769695, 2, 4.949145430612069e-20, 9.898290861224138e-20, true, NULL, NULL, 0.05437633816359553, 0.060586455792988804);
INSERT INTO public.item_results VALUES (2, 2, 0, -2.381412228197719, 1, 0.017246400187740495, 0.03449280037548099, true, -0.26391148107573625, 0.11082141846372713, 0.04173350733648, 0.051354621295664524);
INSERT INTO public.item_results VALUES (2, 2, 1, -6.049825575488659, 1, 1.4500274201939324e-09, 5.8001096807757295e-09, true, -0.5571162442595747, 0.09208798457211308, 0.04173350733648, 0.051354621295664524);
INSERT INTO public.item_results VALUES (2, 2, 2, 68.45358392732396, 2, 1.3661334238724004e-15, 1.821511231829867e-15, true, NULL, NULL, 0.04173350733648, 0.051354621295664524);
INSERT INTO public.item_results VALUES (2, 3, 0, 9.297254600904767, 1, 1.4411881375302513e-20, 5.764752550121005e-20, true, 0.5336642087777643, 0.05740019303395548, 0.08299256724736372, 0.08299256724736372);
INSERT INTO public.item_results VALUES (2, 3, 1, 0.13574176302051483, 1, 0.8920254311417015, 0.8989503609336149, false, 0.009815539254433986, 0.07231038580919677, 0.08299256724736372, 0.08299256724736372);
INSERT INTO public.item_results VALUES (2, 3, 2, 136.4834853480362, 2, 2.3066819710858643e-30, 9.226727884343457e-30, true, NULL, NULL, 0.08299256724736372, 0.08299256724736372);
INSERT INTO public.item_results VALUES (2, 4, 0, -0.2202895326386, 1, 0.8256456716925616, 0.8256456716925616, false, -0.007969817189171599, 0.03617882835244209, -0.0012928719710545292, 0.0015973972457519845);
INSERT INTO public.item_results VALUES (2, 4, 1, -0.12698741291304352, 1, 0.8989503609336149, 0.8989503609336149, false, -0.008593571040388243, 0.06767262079961275, -0.0012928719710545292, 0.0015973972457519845);
INSERT INTO public.item_results VALUES (2, 4, 2, 0.04869755226722475, 2, 0.9759452639758919, 0.9759452639758919, false, NULL, NULL, -0.0012928719710545292, 0.0015973972457519845);
INSERT INTO public.item_results VALUES (3, 1, 0, -7.022445983753928, 1, 2.1801730301208645e-12, 4.360346060241729e-12, true, -0.46332060236424033, 0.06597709735840034, -0.045957541965281214, 0.045965303781586135);
INSERT INTO public.item_results VALUES (3, 1, 1, -2.1857280517821525, 1, 0.02883550731483332, 0.11534202925933328, false, -0.14355963420503753, 0.065680464725694, -0.045957541965281214, 0.045965303781586135);
INSERT INTO public.item_results VALUES (3, 1, 2, 65.29605398588299, 2, 6.624331108161526e-15, 1.3248662216323051e-14, true, NULL, NULL, -0.045957541965281214, 0.045965303781586135);
INSERT INTO public.item_results VALUES (3, 2, 0, -0.8267591981990328, 1, 0.40837356056498797, 0.5444980807533173, false, -0.05886927367438377, 0.07120486086229387, 0.004558560882740689, 0.007927979917090076);
INSERT INTO public.item_results VALUES (3, 2, 1, -1.261854534843377, 1, 0.2070011344446232, 0.27600151259283096, false, -0.08992332182259993, 0.07126282732245467, 0.004558560882740689, 0.007927979917090076);
INSERT INTO public.item_results VALUES (3, 2, 2, 1.773749108652634, 2, 0.41194124281640526, 0.41194124281640526, false, NULL, NULL, 0.004558560882740689, 0.007927979917090076);
INSERT INTO public.item_results VALUES (3, 3, 0, 0.5259119181399905, 1, 0.5989494077836872, 0.5989494077836872, false, 0.024677024917424767, 0.04692235347071196, -0.005343787730679314, 0.010462761798618648);
INSERT INTO public.item_results VALUES (3, 3, 1, 1.541444263401329, 1, 0.12320869822825276, 0.2464173964565055, false, 0.08829938357126427, 0.05728353964380399, -0.005343787730679314, 0.010462761798618648);
INSERT INTO public.item_results VALUES (3, 3, 2, 2.8567446130297838, 2, 0.23969876100035167, 0.3195983480004689, false, NULL, NULL, -0.005343787730679314, 0.010462761798618648);
INSERT INTO public.item_results VALUES (3, 4, 0, -10.361226803283683, 1, 3.7215772290678735e-25, 1.4886308916271494e-24, true, -0.2893751597173324, 0.02792865798725915, -0.07380600320851713, 0.07380600320851713);
INSERT INTO public.item_results VALUES (3, 4, 1, 0.44767212147170754, 1, 0.6543898444813114, 0.6543898444813114, false, 0.023703875993561607, 0.05294918949975238, -0.07380600320851713, 0.07380600320851713);
INSERT INTO public.item_results VALUES (3, 4, 2, 168.86470793959936, 2, 2.1453323261381544e-37, 8.581329304552618e-37, true, NULL, NULL, -0.07380600320851713, 0.07380600320851713);
INSERT INTO public.item_results VALUES (4, 1, 0, 11.90685172346237, 1, 1.0901609715216071e-32, 2.1803219430432142e-32, true, 0.766021124017763, 0.06433448083579672, 0.15332443139492924, 0.15332445960279537);
INSERT INTO public.item_results VALUES (4, 1, 1, -3.503555062948091, 1, 0.0004590917303963445, 0.000918183460792689, true, -0.23977918571393375, 0.06843882325404924, 0.15332443139492924, 0.15332445960279537);
INSERT INTO public.item_results VALUES (4, 1, 2, 382.9006761819393, 2, 7.147836478740041e-84, 2.8591345914960163e-83, true, NULL, NULL, 0.15332443139492924, 0.15332445960279537);
INSERT INTO public.item_results VALUES (4, 2, 0, 1.6035130708989542, 1, 0.10882142570137336, 0.14509523426849782, false, 0.12630180027620697, 0.07876568178231327, 0.09414321275272648, 0.09480529908873765);
INSERT INTO public.item_results VALUES (4, 2, 1, -4.839605873342138, 1, 1.3009687089812018e-06, 5.203874835924807e-06, true, -0.41311730014888903, 0.08536176518514683, 0.09414321275272648, 0.09480529908873765);
INSERT INTO public.item_results VALUES (4, 2, 2, 140.58813579336888, 2, 2.9626080729927903e-31, 3.95014409732372e-31, true, NULL, NULL, 0.09414321275272648, 0.09480529908873765);
INSERT INTO public.item_results VALUES (4, 3, 0, -0.53420306074853, 1, 0.5932010517534295, 0.5932010517534295, false, -0.026618590481715665, 0.0498285997171515, -0.00147970827800731, 0.0027710830555714655);
INSERT INTO public.item_results VALUES (4, 3, 1, -0.3665775936049417, 1, 0.713934124134183, 0.7294640753878612, false, -0.02440822202874454, 0.06658405329336393, -0.00147970827800731, 0.0027710830555714655);
INSERT INTO public.item_results VALUES (4, 3, 2, 0.2946708787845052, 2, 0.8630044431725098, 0.8630044431725098, false, NULL, NULL, -0.00147970827800731, 0.0027710830555714655);
INSERT INTO public.item_results VALUES (4, 4, 0, 15.482353945703581, 1, 4.5646037792000004e-54, 1.8258415116800002e-53, true, 0.543427285845693, 0.03509978442241313, 0.1304331773652506, 0.1304331773652506);
INSERT INTO public.item_results VALUES (4, 4, 1, 0.34583851889891776, 1, 0.7294640753878612, 0.7294640753878612, false, 0.02177817525413589, 0.06297209265027315, 0.1304331773652506, 0.1304331773652506);
INSERT INTO public.item_results VALUES (4, 4, 2, 301.8165286186919, 2, 2.8931672267916155e-66, 5.786334453583231e-66, true, NULL, NULL, 0.1304331773652506, 0.1304331773652506);
INSERT INTO public.item_results VALUES (5, 1, 0, 5.379343074519129, 1, 7.475812591242049e-08, 1.4951625182484099e-07, true, 0.3713911956896702, 0.06904025092745543, 0.09434106336607691, 0.09549486514028949);
INSERT INTO public.item_results VALUES (5, 1, 1, -5.675580791136566, 1, 1.3821888937464916e-08, 2.7643777874929833e-08, true, -0.43741444220705705, 0.07706954729464126, 0.09434106336607691, 0.09549486514028949);
INSERT INTO public.item_results VALUES (5, 1, 2, 202.96492482925376, 2, 8.447468157199199e-45, 3.3789872628796797e-44, true, NULL, NULL, 0.09434106336607691, 0.09549486514028949);
INSERT INTO public.item_results VALUES (5, 2, 0, 0.2279427795049932, 1, 0.8196907247770269, 0.9077996577811367, false, 0.022773063759003564, 0.0999069319434385, 0.08030589372994426, 0.08275047602910264);
INSERT INTO public.item_results VALUES (5, 2, 1, -6.049825575488659, 1, 1.4500274201939324e-09, 5.8001096807757295e-09, true, -0.5571162442595747, 0.09208798457211308, 0.08030589372994426, 0.08275047602910264);
INSERT INTO public.item_results VALUES (5, 2, 2, 152.03222517353854, 2, 9.696651066577984e-34, 1.939330213315597e-33, true, NULL, NULL, 0.08030589372994426, 0.08275047602910264);
INSERT INTO public.item_results VALUES (5, 3, 0, -0.11581437474536602, 1, 0.9077996577811367, 0.9077996577811367, false, -0.006926291760071673, 0.059805112925749394, -0.0016559292399474105, 0.0017053606253960398);
INSERT INTO public.item_results VALUES (5, 3, 1, 0.13574176302051483, 1, 0.8920254311417015, 0.8989503609336149, false, 0.009815539254433986, 0.07231038580919677, -0.0016559292399474105, 0.0017053606253960398);
INSERT INTO public.item_results VALUES (5, 3, 2, 0.07755185134246638, 2, 0.9619662369371804, 0.9619662369371804, false, NULL, NULL, -0.0016559292399474105, 0.0017053606253960398);
INSERT INTO public.item_results VALUES (5, 4, 0, 7.5409995378640255, 1, 4.6638276993860805e-14, 1.8655310797544322e-13, true, 0.2787147276455682, 0.036959918409504855, 0.06125473986632539, 0.06125473986632539);
INSERT INTO public.item_results VALUES (5, 4, 1, -0.12698741291304352, 1, 0.8989503609336149, 0.8989503609336149, false, -0.008593571040388243, 0.06767262079961275, 0.06125473986632539, 0.06125473986632539);
INSERT INTO public.item_results VALUES (5, 4, 2, 77.83736148407425, 2, 1.2526556764920897e-17, 1.6702075686561196e-17, true, NULL, NULL, 0.06125473986632539, 0.06125473986632539);
INSERT INTO public.items VALUES (1, 1, 'obey');
INSERT INTO public.items VALUES (2, 1, 'rights');
INSERT INTO public.items VALUES (3, 1, 'vote');
INSERT INTO public.items VALUES (4, 1, 'news');
INSERT INTO public.pair_details VALUES (1, '\xce01000000000000cf02000000000000c003000000000000cd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: slope scaling at 0.12."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"slope","location":0.1236318893437882,"loss":2.554555389947601}],"intercept":{"estimate":0.2935077987260054,"estimate_se":0.04949782623583851,"naive":0.1152635208747178,"naive_se":0.039556992573176145,"delta":-0.1782442778512876,"delta_se":0.03543644270813617,"z":-5.029970962925206,"p":4.905541216241343e-7,"loss":2.290981858568929},"slope":{"estimate":0.4241300963688286,"estimate_se":0.05834604973171194,"naive":0.26024846320947076,"naive_se":0.04360130566162799,"delta":-0.16388163315935783,"delta_se":0.04227558794335613,"z":-3.8765074865177085,"p":0.00010596655092970268,"loss":2.0622305852853784}}');
INSERT INTO public.pair_details VALUES (2, '\xde01000000000000df02000000000000dd03000000000000c004000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: slope scaling at -0.35."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"slope","location":-0.3468378484423229,"loss":2.2357325374042176}],"intercept":{"estimate":0.11033369674688082,"estimate_se":0.0499224012106202,"naive":0.19695608708882756,"naive_se":0.04550301559156947,"delta":0.08662239034194674,"delta_se":0.04662961252128497,"z":1.857669100347045,"p":0.06321601908407297,"loss":2.1385611350553297},"slope":{"estimate":0.13884005108528216,"estimate_se":0.06217966039062767,"naive":-0.10948712847786435,"naive_se":0.04625401597876654,"delta":-0.2483271795631465,"delta_se":0.0459499916189521,"z":-5.404292162280261,"p":6.506481763225267e-8,"loss":2.0085431959803692}}');
INSERT INTO public.pair_details VALUES (3, '\xcd01000000000000c002000000000000c003000000000000dd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[],"intercept":{"estimate":0.2449359926498225,"estimate_se":0.04893311493254451,"naive":0.048213989940189564,"naive_se":0.035901312985035884,"delta":-0.19672200270963291,"delta_se":0.032622809515647104,"z":-6.030198061735847,"p":1.6375885670251936e-9,"loss":2.236233545158953},"slope":{"estimate":-0.33936566757163217,"estimate_se":0.054577848106829314,"naive":-0.36973559168733505,"naive_se":0.037655861488415356,"delta":-0.030369924115702884,"delta_se":0.04543387495665979,"z":-0.6684423053211577,"p":0.5038512984280104,"loss":1.6518367529642157}}');
INSERT INTO public.pair_details VALUES (4, '\xff01000000000000de02000000000000c003000000000000fd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: intercept scaling at 0.13, intercept scaling at 0.35, slope scaling at 0.12."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"intercept","location":0.1299839017891699,"loss":3.0},{"scaling":"intercept","location":0.35257773996124003,"loss":3.0},{"scaling":"slope","location":0.1236318893437882,"loss":2.554555389947601}],"intercept":{"estimate":-0.41344338405652303,"estimate_se":0.06172562020331445,"naive":-0.061160479142036206,"naive_se":0.03998549859322181,"delta":0.3522829049144868,"delta_se":0.05108381791653082,"z":6.896174156170254,"p":5.34216982111739e-12,"loss":2.528239540692995},"slope":{"estimate":0.4241300963688286,"estimate_se":0.05834604973171194,"naive":0.26024846320947076,"naive_se":0.04360130566162799,"delta":-0.16388163315935783,"delta_se":0.04227558794335613,"z":-3.8765074865177085,"p":0.00010596655092970268,"loss":2.0622305852853784}}');
INSERT INTO public.pair_details VALUES (5, '\xdf01000000000000de02000000000000c003000000000000dd04000000000000', '{"reason":null,"warnings":[{"code":"majority_dif","message":"2 of 4 items fail the intercept test."},{"code":"ambiguous","message":"Other minima fit almost as well: intercept scaling at 0.11, slope scaling at -0.35."},{"code":"few_items","message":"The groups share only 4 items."}],"excluded":[],"rivals":[{"scaling":"intercept","location":0.11232176728331879,"loss":2.209323371203909},{"scaling":"slope","location":-0.3468378484423229,"loss":2.2357325374042176}],"intercept":{"estimate":-0.17635084808785897,"estimate_se":0.06268581343251951,"naive":-0.0098626742543164,"naive_se":0.045484931978130395,"delta":0.16648817383354259,"delta_se":0.04314904981990235,"z":3.8584435701003663,"p":0.00011411140707557132,"loss":2.0149841911602775},"slope":{"estimate":0.13884005108528216,"estimate_se":0.06217966039062767,"naive":-0.10948712847786435,"naive_se":0.04625401597876654,"delta":-0.2483271795631465,"delta_se":0.0459499916189521,"z":-5.404292162280261,"p":6.506481763225267e-8,"loss":2.0085431959803692}}');
INSERT INTO public.pairs VALUES (1, 1, 2, '6871628a0fa38ec104c6df3bf87441ee', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 0, 0.37904460414798885, 1.5282604019805868, 0.03350554268860244, 0.04671209919185255);
INSERT INTO public.pairs VALUES (2, 1, 3, '6871628a0fa38ec104c6df3bf87441ee', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, 0.1188346632247678, 1.148940313549547, 0.04913276039544226, 0.08299256724736372);
INSERT INTO public.pairs VALUES (3, 2, 3, '6871628a0fa38ec104c6df3bf87441ee', 'compared', ' majority_dif few_items ', 4, 2, 0, 2, 2, 1, 0.21263351360627977, 0.7122219649903992, 0.034540512176453, 0.07380600320851713);
INSERT INTO public.pairs VALUES (4, 4, 2, '6871628a0fa38ec104c6df3bf87441ee', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, -0.533932946679909, 1.5282604019805868, 0.09533350477808877, 0.15332445960279537);
INSERT INTO public.pairs VALUES (5, 4, 3, '6871628a0fa38ec104c6df3bf87441ee', 'compared', ' majority_dif ambiguous few_items ', 4, 2, 2, 3, 3, 3, -0.18993828956896033, 1.148940313549547, 0.06030136041527838, 0.09549486514028949);
INSERT INTO public.schedules VALUES (1, 1, 'rerun', true, 60, NULL, 'UTC', true, '{"method": "symmetric", "alpha": 0.05, "adjust": "bh", "intercept_scaling": "pooled", "slope_scaling": "log", "tuning_alpha": 0.0005, "intercept_start": null, "slope_start": null, "design": "latest", "wave": null, "reference": null, "groups": null, "items": null}', 2, NULL);
INSERT INTO public.surveys VALUES (1, 's', '2026-12-21 09:06:49.339746+00', 2, '2026-12-21 09:06:50.646401+00');
INSERT INTO public.tallies VALUES (1, 1, 1, 2, 0, 2, 2, 2, 1, 0);
INSERT INTO public.tallies VALUES (1, 1, 2, 2, 2, 2, 2, 2, 1, 0);
INSERT INTO public.tallies VALUES (1, 1, 3, 2, 1, 0, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (1, 1, 4, 2, 1, 0, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 1, 2, 1, 1, 2, 2, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 2, 2, 1, 1, 1, 1, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 3, 2, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (1, 2, 4, 2, 2, 0, 2, 2, 1, 0);
INSERT INTO public.tallies VALUES (1, 3, 1, 2, 1, 1, 2, 2, 1, 0);
INSERT INTO public.tallies VALUES (1, 3, 2, 2, 1, 1, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (1, 3, 3, 2, 1, 0, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (1, 3, 4, 2, 1, 0, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (2, 2, 1, 2, 2, 1, 2, 2, 1, 1);
INSERT INTO public.tallies VALUES (2, 2, 2, 2, 0, 1, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (2, 2, 3, 2, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 2, 4, 2, 2, 0, 2, 2, 2, 1);
INSERT INTO public.tallies VALUES (2, 3, 1, 2, 2, 1, 2, 2, 1, 0);
INSERT INTO public.tallies VALUES (2, 3, 2, 2, 0, 1, 1, 1, 1, 0);
INSERT INTO public.tallies VALUES (2, 3, 3, 2, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 3, 4, 2, 2, 0, 2, 2, 2, 0);
INSERT INTO public.tallies VALUES (2, 4, 1, 2, 2, 2, 2, 2, 2, 1);
INSERT INTO public.tallies VALUES (2, 4, 2, 2, 0, 2, 2, 2, 2, 0);
INSERT INTO public.tallies VALUES (2, 4, 3, 2, 0, 0, 0, 0, 0, 0);
INSERT INTO public.tallies VALUES (2, 4, 4, 2, 2, 0, 2, 2, 2, 1);
INSERT INTO public.waves VALUES (1, 1, 'w1', '2016-01-01', '2026-12-21 09:06:49.422986+00');
INSERT INTO public.waves VALUES (2, 1, 'w2', NULL, NULL);
SELECT pg_catalog.setval('public.analyses_id_seq', 2, true);
SELECT pg_catalog.setval('public.api_keys_id_seq', 1, false);
SELECT pg_catalog.setval('public.calibrations_id_seq', 4, true);
SELECT pg_catalog.setval('public.items_id_seq', 4, true);
SELECT pg_catalog.setval('public.pairs_id_seq', 5, true);
SELECT pg_catalog.setval('public.schedule_runs_id_seq', 1, false);
SELECT pg_catalog.setval('public.schedules_id_seq', 1, true);
SELECT pg_catalog.setval('public.sign_ins_id_seq', 1, false);
SELECT pg_catalog.setval('public.surveys_id_seq', 1, true);
SELECT pg_catalog.setval('public.tasks_id_seq', 6, true);
SELECT pg_catalog.setval('public.uploads_id_seq', 1, false);
SELECT pg_catalog.setval('public.waves_id_seq', 2, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT analyses_pkey PRIMARY KEY (id);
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
ALTER TABLE ONLY public.item_results
    ADD CONSTRAINT item_results_pkey PRIMARY KEY (pair_id, item_id, test);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_survey_id_name_key UNIQUE (survey_id, name);
ALTER TABLE ONLY public.pair_details
    ADD CONSTRAINT pair_details_pkey PRIMARY KEY (pair_id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_reference_id_method_key_focal_id_key UNIQUE (reference_id, method_key, focal_id);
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
CREATE INDEX analysis_members_calibration_id_idx ON public.analysis_members USING btree (calibration_id);
CREATE INDEX analysis_pairs_pair_id_idx ON public.analysis_pairs USING btree (pair_id);
CREATE INDEX pairs_focal_id_idx ON public.pairs USING btree (focal_id);
CREATE INDEX schedule_runs_analysis_id_idx ON public.schedule_runs USING btree (analysis_id);
CREATE INDEX tasks_analysis_id_state_idx ON public.tasks USING btree (analysis_id, state);
CREATE INDEX uploads_survey_id_idx ON public.uploads USING btree (survey_id);
ALTER TABLE ONLY public.analyses
    ADD CONSTRAINT analyses_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analysis_members
    ADD CONSTRAINT analysis_members_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.analysis_members
    ADD CONSTRAINT analysis_members_calibration_id_fkey FOREIGN KEY (calibration_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.calibrations
    ADD CONSTRAINT calibrations_wave_id_fkey FOREIGN KEY (wave_id) REFERENCES public.waves(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.consensus
    ADD CONSTRAINT consensus_analysis_id_fkey FOREIGN KEY (analysis_id) REFERENCES public.analyses(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_survey_id_fkey FOREIGN KEY (survey_id) REFERENCES public.surveys(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.pair_details
    ADD CONSTRAINT pair_details_pair_id_fkey FOREIGN KEY (pair_id) REFERENCES public.pairs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_focal_id_fkey FOREIGN KEY (focal_id) REFERENCES public.calibrations(id);
ALTER TABLE ONLY public.pairs
    ADD CONSTRAINT pairs_reference_id_fkey FOREIGN KEY (reference_id) REFERENCES public.calibrations(id);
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
