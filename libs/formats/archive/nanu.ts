import type { Findings } from '../model/findings.js';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import { noticeNumber, readNotice } from './nanu-fields.js';

const TITLE = /^NOTICE ADVISORY TO (NAVSTAR|QZSS) USERS(?: \(\w+\))? ?(.*)$/;
const FIELD = /^(?:\d\. ?)?([A-Z][A-Z ]{1,40}?) ?: ?(.*)$/;
/** A notice ends with its points of contact. What follows them is a mail footer, or another file. */
const CONTACT = /^(?![\w-]+: ).*(?:MILITARY|CIVIL|NAVCEN|COMM\b|DSN|\.MIL\b|\.GOV\b|\d{3}-\d{4})/;
const MAX_NOTICE_LENGTH = 32_768;

interface Draft {
  readonly lineNumber: number;
  readonly titleNumber: number | undefined;
  readonly fields: Map<string, string>;
  text: string;
}

/** Notice Advisories to Navstar Users: ICD-GPS-870 10.3. */
export const nanu: TextFormat = (findings) => new NanuReader(findings);

class NanuReader implements LineReader {
  private draft: Draft | undefined;

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    // Notices are published with no final line end, so joining files puts a title on the last line of the one before.
    const joint = this.draft ? line.search(/(?<=\.MIL ?)NOTICE ADVISORY TO NAVSTAR USERS \(/i) : -1;
    if (joint === -1) return this.readLine(line, lineNumber);
    this.readLine(line.slice(0, joint), lineNumber);
    return this.readLine(line.slice(joint), lineNumber);
  }

  private readLine(line: string, lineNumber: number): boolean {
    if (!this.draft && !/NANU|NOTICE/i.test(line)) return false;
    // A forwarded mail quotes its lines.
    const unquoted = line.replace(/^(?:> ?)+/, '').trimEnd();
    const text = unquoted.trim().replace(/\s+/g, ' ').toUpperCase();
    const title = TITLE.exec(text);
    const field = FIELD.exec(title ? title[2].replace(/^[\d-]+ ?/, '') : text);
    if (title?.[1] === 'QZSS') return this.passOverQzss();
    if (title) this.startNotice(lineNumber, noticeNumber(title[2]));
    else if (field?.[1] === 'NANU TYPE' && this.draft?.fields.has('NANU NUMBER') !== false)
      this.startNotice(lineNumber);

    const { draft } = this;
    if (!draft) return false;
    if (text === '') return true;
    if (draft.fields.has('POC') && !CONTACT.test(text)) {
      this.end();
      return false;
    }
    if (field && !draft.fields.has(field[1])) draft.fields.set(field[1], field[2]);
    draft.text += draft.text === '' ? unquoted : `\n${unquoted}`;
    if (draft.text.length <= MAX_NOTICE_LENGTH) return true;
    this.findings.warn(`The NANU at line ${draft.lineNumber} was cut at ${MAX_NOTICE_LENGTH} characters.`);
    this.end();
    return true;
  }

  end(): void {
    const { draft, findings } = this;
    if (!draft) return;
    this.draft = undefined;
    const notice = readNotice(draft.fields, draft.titleNumber, draft.text);
    if (typeof notice === 'string') findings.problem(notice, draft.lineNumber);
    else findings.emit({ type: 'notice', station: findings.options.station, notice });
  }

  private startNotice(lineNumber: number, titleNumber?: number): void {
    // A mail may give the title twice: as a heading, and again with the notice.
    const isHeading = this.draft?.titleNumber === titleNumber && this.draft?.fields.has('NANU TYPE') === false;
    if (!isHeading) this.end();
    this.findings.found('NANU');
    this.draft = { lineNumber, titleNumber, fields: new Map(), text: '' };
  }

  private passOverQzss(): true {
    this.end();
    this.findings.found('NAQU');
    this.findings.advice = 'This is a notice for QZSS. Only GPS is judged.';
    return true;
  }
}
