import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';

const THEME_KEY = 'navhealth.theme';
const systemDark = matchMedia('(prefers-color-scheme: dark)');

function isDark(): boolean {
  return (localStorage.getItem(THEME_KEY) ?? (systemDark.matches ? 'dark' : 'light')) === 'dark';
}

function applyTheme(): void {
  document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
  dispatchEvent(new Event('themechange'));
}

export function followTheme(): void {
  systemDark.addEventListener('change', applyTheme);
  applyTheme();
}

export function useDarkTheme(): boolean {
  const [dark, setDark] = useState(isDark);
  useEffect(() => {
    const follow = (): void => setDark(isDark());
    addEventListener('themechange', follow);
    return () => removeEventListener('themechange', follow);
  }, []);
  return dark;
}

export function ThemeSwitch(): VNode {
  const dark = useDarkTheme();
  const label = `Switch to the ${dark ? 'light' : 'dark'} theme`;
  const toggle = (): void => {
    // Choosing what the system has goes back to following it.
    if (dark === systemDark.matches) localStorage.setItem(THEME_KEY, dark ? 'light' : 'dark');
    else localStorage.removeItem(THEME_KEY);
    applyTheme();
  };
  return (
    <button class="quiet" aria-label={label} title={label} onClick={toggle}>
      <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
        <circle cx="8" cy="8" r="6" />
        <path class="solid" d="M8 2a6 6 0 0 1 0 12z" />
      </svg>
    </button>
  );
}
