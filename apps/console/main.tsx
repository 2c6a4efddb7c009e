import { render } from 'preact';
import { App } from './app.js';
import { Session } from './shell/session.js';
import { followTheme } from './shell/theme.js';
import './styles/theme.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/status.css';
import './styles/now.css';
import './styles/timeline.css';
import './styles/satellite.css';
import './styles/ranging.css';
import './styles/stations.css';
import './styles/forms.css';

followTheme();
render(<Session>{(caller) => <App caller={caller} />}</Session>, document.body);
