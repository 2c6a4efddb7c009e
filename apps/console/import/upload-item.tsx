import type { VNode } from 'preact';
import type { ImportPage } from '#contract';
import type { ReadSummary } from '#formats';
import { SIGNALS } from '#gps';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Facts, Failure, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { SIGNAL_NAMES } from '../status/labels.js';
import { isoTime, parseTime, SECOND, utcPeriod } from '../time/format.js';
import type { Upload } from './use-uploads.js';

export function UploadItem({ upload, live }: { upload: Upload; live: Live }): VNode {
  const { file, station, sent, summary, error } = upload;
  const stage = sent === undefined ? 'Waiting' : sent < 1 ? 'Sending' : 'Reading';
  const imports = useAnswer<ImportPage>(
    summary && withQuery('v1/imports', { source: station, limit: 1 }),
    live.revision,
  );
  const { from, to, kinds = [] } = imports.value?.items.at(0) ?? {};
  const last = parseTime(to) - SECOND;
  const isEarlier = (kinds.includes('frame') || kinds.includes('record')) && last < parseTime(live.now.latest);
  return (
    <Panel title={file.name} aside={summary ? 'Stored' : error === undefined ? `${stage}…` : 'Failed'}>
      <div class="panel-body">
        <Failure message={error} />
        {!summary && error === undefined && (
          <progress aria-label={stage} value={sent === 1 ? undefined : (sent ?? 0)} />
        )}
        {summary && <Summary summary={summary} />}
        {from && to && <p>It covers {utcPeriod(from, to)}.</p>}
        {summary && (
          <div class="actions">
            <a class="button primary" href={linkTo('', { at: isEarlier ? isoTime(last) : undefined })}>
              Show the constellation
            </a>
            <a class="button" href={linkTo('timeline', { span: 'all' })}>
              Show the timeline
            </a>
            <a class="button" href={linkTo('imports', from === undefined ? {} : { source: station })}>
              Take it back
            </a>
          </div>
        )}
      </div>
    </Panel>
  );
}

function Summary({ summary }: { summary: ReadSummary }): VNode {
  const counts: [string, number][] = [
    ...SIGNALS.map((signal): [string, number] => [`${SIGNAL_NAMES[signal]} frames`, summary.frames[signal]]),
    ['Failed their check', summary.failedFrames],
    ['Wrong PRN or time', summary.mislabelledFrames],
    ['Archive records', summary.records],
    ['Almanacs', summary.almanacs],
    ['Notices', summary.notices],
    ['Epochs of pseudoranges', summary.ranging?.epoch ?? 0],
    ['Epochs of precise orbits', summary.ranging?.precise ?? 0],
    ['Satellite antennas', summary.ranging?.antenna ?? 0],
  ];
  const found = counts
    .filter(([, number]) => number > 0)
    .map(([name, number]) => [name, number.toLocaleString('en-US')]);
  const remarks = [
    ...summary.warnings,
    ...Object.entries(summary.skipped).map(
      ([cause, number]) => `Skipped: ${cause} (${number.toLocaleString('en-US')})`,
    ),
    ...summary.problems.map(({ line, cause }) => (line === undefined ? cause : `Line ${line}: ${cause}`)),
  ];
  return (
    <>
      <Facts facts={{ Format: summary.formats.join(', '), ...Object.fromEntries(found) }} />
      {remarks.length > 0 && (
        <ul class="remarks muted">
          {remarks.map((remark) => (
            <li>{remark}</li>
          ))}
        </ul>
      )}
    </>
  );
}
