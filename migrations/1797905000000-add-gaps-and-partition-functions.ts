import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES = `
-- How far the log has got in Kafka. The group's own offsets expire, and are reset once retention has passed them.
CREATE TABLE consumed_offset (
  topic text NOT NULL,
  partition integer NOT NULL,
  next_offset bigint NOT NULL,
  published_at timestamptz, -- of the message before next_offset
  PRIMARY KEY (topic, partition)
) WITH (fillfactor = 50);

-- Messages that Kafka deleted before they had been read.
CREATE TABLE gap (
  id bigserial PRIMARY KEY,
  topic text NOT NULL,
  partition integer NOT NULL,
  first_offset bigint NOT NULL,
  messages bigint NOT NULL,
  published_after timestamptz,
  published_before timestamptz NOT NULL,
  found_at timestamptz NOT NULL
);

-- The statuses under which Alertmanager has been told of an alert. Each is an alert of its own there, and must be ended.
CREATE TABLE alert_status (
  alert bigint NOT NULL,
  status text NOT NULL,
  PRIMARY KEY (alert, status)
);
`;

// Only a table's owner can add or drop a partition. These functions run as the owner, for anyone who may write frames.
const CALLER = `CASE current_setting('role') WHEN 'none' THEN session_user ELSE current_setting('role') END`;
const requireRight = (right: string): string => `
  IF NOT has_table_privilege(${CALLER}, 'frame_block', '${right}') THEN
    RAISE insufficient_privilege USING MESSAGE = 'permission denied for table frame_block';
  END IF;`;

const FUNCTIONS = `
-- Attaching a table, unlike creating it as a partition, does not block readers.
CREATE FUNCTION add_frame_partition(week integer, weeks integer) RETURNS void LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN ${requireRight('INSERT')}
  EXECUTE format('CREATE TABLE %I (LIKE frame_block INCLUDING ALL) WITH (fillfactor = 80, toast_tuple_target = 8160)',
    'frame_block_' || week);
  EXECUTE format('ALTER TABLE frame_block ATTACH PARTITION %I FOR VALUES FROM (%s) TO (%s)',
    'frame_block_' || week, week * 604800::bigint, (week + weeks) * 604800::bigint);
END $$;

CREATE FUNCTION drop_frame_partition(week integer) RETURNS void LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN ${requireRight('DELETE')}
  EXECUTE format('DROP TABLE %I', 'frame_block_' || week);
END $$;

-- With pg_temp last, a caller's temporary table cannot stand in for ours.
DO $$ BEGIN
  EXECUTE format('ALTER FUNCTION add_frame_partition SET search_path = %I, pg_temp', current_schema());
  EXECUTE format('ALTER FUNCTION drop_frame_partition SET search_path = %I, pg_temp', current_schema());
END $$;
`;

export class AddGapsAndPartitionFunctions1797905000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES + FUNCTIONS);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      'DROP FUNCTION add_frame_partition, drop_frame_partition; DROP TABLE consumed_offset, gap, alert_status',
    );
  }
}
