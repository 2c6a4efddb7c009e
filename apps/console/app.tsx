import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { AlertsView } from './alerts/alerts-view.js';
import { ImportView } from './import/import-view.js';
import { type Uploads, useUploads } from './import/use-uploads.js';
import { NoticesView } from './notices/notices-view.js';
import { NowView } from './now/now-view.js';
import { ReportView } from './report/report-view.js';
import { ImportsView } from './retractions/imports-view.js';
import { SatelliteView } from './satellite/satellite-view.js';
import { StationView } from './stations/station-view.js';
import { StationsView } from './stations/stations-view.js';
import { faultsOf } from './status/subjects.js';
import { hasRangeFault } from './status/usability.js';
import { TimelineView } from './timeline/timeline-view.js';
import { conditionOf } from './shell/condition.js';
import { Header, VIEW_NAMES } from './shell/header.js';
import { type Live, useLive } from './shell/live.js';
import { Failure } from './shell/panel.js';
import { type Route, useRoute } from './shell/route.js';
import { type Caller, Connecting } from './shell/session.js';

export function App({ caller }: { caller: Caller }): VNode {
  const { live, failure } = useLive();
  return live ? <Console live={live} caller={caller} /> : <Connecting failure={failure} />;
}

function Console({ live, caller }: { live: Live; caller: Caller }): VNode {
  const route = useRoute();
  const uploads = useUploads(caller, live.refresh);
  const page = `${route.view}/${route.item}`;
  const main = useRef<HTMLElement>(null);
  const lastPage = useRef(page);
  useEffect(() => {
    if (lastPage.current === page) return;
    lastPage.current = page;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);

  const title = titleOf(live, route);
  useEffect(() => void (document.title = title), [title]);
  return (
    <>
      <Header live={live} route={route} caller={caller} />
      <main ref={main} tabIndex={-1}>
        <View key={page} live={live} route={route} caller={caller} uploads={uploads} />
      </main>
      {uploads.dragging && <div class="drop-veil">Drop to import</div>}
    </>
  );
}

/** A hidden tab still shows that something is amiss. */
function titleOf(live: Live, { view, item }: Route): string {
  const faulty = live.now.satellites.filter(
    (satellite) => faultsOf(satellite).length > 0 || hasRangeFault(satellite),
  ).length;
  const flag = conditionOf(live)?.label ?? (faulty > 0 ? String(faulty) : undefined);
  const name = view === 'satellites' ? `Satellite ${item}` : (VIEW_NAMES.get(view) ?? 'No such page');
  return `${flag === undefined ? '' : `(${flag}) `}${name} · navhealth`;
}

function View({ live, route, caller, uploads }: { live: Live; route: Route; caller: Caller; uploads: Uploads }): VNode {
  // Without this a fault in one view would freeze the page on its last colours.
  const [error] = useErrorBoundary() as [Error | undefined, unknown];
  if (error) return <Failure message={`This view failed. Reload the page. (${error.message})`} />;
  const { view, item, parameters } = route;
  const empty = live.now.latest === null && live.stations.value?.length === 0;
  if (view === 'import' || (view === '' && empty)) return <ImportView live={live} uploads={uploads} empty={empty} />;
  if (view === '') return <NowView live={live} caller={caller} parameters={parameters} />;
  if (view === 'timeline') return <TimelineView live={live} parameters={parameters} />;
  if (view === 'satellites' && /^G?\d{1,2}$/i.test(item)) {
    return <SatelliteView live={live} caller={caller} prn={Number(item.replace(/G/i, ''))} parameters={parameters} />;
  }
  if (view === 'stations' && parameters.id)
    return <StationView key={parameters.id} live={live} caller={caller} id={parameters.id} at={parameters.at} />;
  if (view === 'stations') return <StationsView live={live} caller={caller} parameters={parameters} />;
  if (view === 'alerts') return <AlertsView live={live} caller={caller} linked={parameters.id} />;
  if (view === 'notices') return <NoticesView live={live} caller={caller} parameters={parameters} />;
  if (view === 'imports') return <ImportsView live={live} caller={caller} source={parameters.source} />;
  if (view === 'report') return <ReportView live={live} parameters={parameters} />;
  return (
    <>
      <h1>No such page</h1>
      <p>
        <a href="#/">Go to the constellation</a>
      </p>
    </>
  );
}
