import type { VNode } from 'preact';
import { HitchesPanel } from '../alerts/hitches-panel.js';
import type { Live } from '../shell/live.js';
import { Panel } from '../shell/panel.js';
import { UploadItem } from './upload-item.js';
import type { Uploads } from './use-uploads.js';

const WAYS = [
  ['On a serial port', 'navhealth serve roof=serial:///dev/ttyACM0'],
  ['Over TCP', 'navhealth serve mast=tcp://192.168.3.1:28785'],
  ['From an NTRIP caster', 'navhealth serve ntrip://USER:PASSWORD@HOST/MOUNT'],
  ['No receiver yet? A simulated network', 'navhealth serve --demo'],
];

export function ImportView({ live, uploads, empty }: { live: Live; uploads: Uploads; empty: boolean }): VNode {
  return (
    <div class="stack narrow">
      <div>
        <h1>{empty ? 'No data yet' : 'Add data'}</h1>
        <p class="muted">Drop a recording, or connect a receiver. The constellation shows as soon as data arrives.</p>
      </div>
      <HitchesPanel live={live} whole />
      <div class="columns is-even">
        <div class="stack">
          <Panel title="Load files">
            <div class="panel-body">
              {uploads.allowed ? (
                <DropZone uploads={uploads} />
              ) : (
                <p>To send files, sign in with a token of the scope ingest.</p>
              )}
            </div>
          </Panel>
          <div class="stack" aria-live="polite">
            {uploads.list.map((upload) => (
              <UploadItem upload={upload} live={live} />
            ))}
          </div>
        </div>
        <Panel title="Connect a receiver">
          <div class="panel-body">
            {WAYS.map(([way, command]) => (
              <div>
                <h3>{way}</h3>
                <pre>{command}</pre>
              </div>
            ))}
            <p class="muted">
              The receiver must send raw navigation messages: <code>UBX-RXM-SFRBX</code> on u-blox;{' '}
              <code>GPSRawCA</code>, <code>GPSRawL2C</code> and <code>GPSRawL5</code> on Septentrio. The exact settings
              are in <code>docs/receivers.md</code>.
            </p>
          </div>
        </Panel>
      </div>
    </div>
  );
}

function DropZone({ uploads }: { uploads: Uploads }): VNode {
  const choose = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    uploads.add([...(input.files ?? [])]);
    input.value = '';
  };
  return (
    <>
      <label class="drop-zone">
        <svg class="icon thin" viewBox="0 0 16 16" aria-hidden="true">
          <path d="M8 10.5V2.5M5 5.5l3-3 3 3M2.5 10v3.5h11V10" />
        </svg>
        <b>Drop files here, or choose them</b>
        <span class="muted">
          UBX, SBF, NovAtel, Android logs, RINEX navigation, RTCM 3, YUMA, SEM, NANUs and the Satellite Outage File,
          also compressed, zipped or in a tar
        </span>
        <input class="hidden" type="file" multiple onChange={choose} />
      </label>
      <label class="field">
        <span>Station that recorded them</span>
        <input
          placeholder="Each file's name"
          value={uploads.station}
          onInput={({ currentTarget }) => uploads.setStation(currentTarget.value)}
        />
      </label>
    </>
  );
}
