import { render } from 'preact';

render(<h1>navhealth</h1>, document.body);
