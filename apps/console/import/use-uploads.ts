import { useEffect, useRef, useState } from 'preact/hooks';
import type { ReadSummary } from '#formats';
import { authorization, problemOf, UNREACHABLE, withQuery } from '../requests/client.js';
import type { Caller } from '../shell/session.js';

export interface Upload {
  readonly file: File;
  readonly station: string;
  /** From 0 to 1; undefined while it waits its turn. */
  readonly sent?: number;
  readonly summary?: ReadSummary;
  readonly error?: string;
}

export interface Uploads {
  /** Newest first. */
  readonly list: readonly Upload[];
  readonly dragging: boolean;
  readonly allowed: boolean;
  /** Empty for each file's own name. */
  readonly station: string;
  setStation(station: string): void;
  add(files: readonly File[]): void;
}

/** Sends files one after another. A file may be dropped on any view. */
export function useUploads(caller: Caller, onStored: () => void): Uploads {
  const [list, setList] = useState<readonly Upload[]>([]);
  const [dragging, setDragging] = useState(false);
  const [station, setStation] = useState(caller.stations?.[0] ?? '');
  const queue = useRef(Promise.resolve());
  const allowed = caller.scopes.includes('ingest');

  const add = (files: readonly File[]): void => {
    if (files.length > 0) location.assign('#/import');
    for (const file of allowed ? files : []) {
      const upload = { file, station: station.trim() || file.name };
      const update = (change: Partial<Upload>): void =>
        setList((all) => all.map((other) => (other.file === file ? { ...other, ...change } : other)));
      setList((all) => [upload, ...all]);
      queue.current = queue.current.then(() =>
        post(upload, (sent) => update({ sent }))
          .then(
            (summary) => update({ summary }),
            (error: Error) => update({ error: error.message }),
          )
          .then(onStored),
      );
    }
  };

  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    const over = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setDragging(event.type === 'dragover');
      if (event.type === 'drop') add([...event.dataTransfer.files]);
    };
    addEventListener('dragover', over, { signal });
    addEventListener('drop', over, { signal });
    addEventListener('dragleave', ({ relatedTarget }) => relatedTarget ?? setDragging(false), { signal });
    return () => stop.abort();
  }, [station, allowed]);
  return { list, dragging, allowed, station, setStation, add };
}

/** fetch cannot tell how much it has sent. */
function post({ file, station }: Upload, onProgress: (sent: number) => void): Promise<ReadSummary> {
  return new Promise<string>((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', withQuery('v1/ingest', { station, file: station === file.name ? 'true' : undefined }));
    const headers = { ...authorization(), 'content-type': 'application/octet-stream' };
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onerror = () => reject(new Error(`${UNREACHABLE.message} Or the file cannot be read, as a folder cannot.`));
    request.onload = () => {
      if (request.status === 200) resolve(request.responseText);
      else if (request.status !== 404) reject(problemOf(request.status, request.responseText));
      else reject(new Error('This server takes no files. Start it with --ingest-url, or use navhealth import.'));
    };
    onProgress(0);
    request.send(file);
  }).then((text) => JSON.parse(text) as ReadSummary);
}
