import { afterAll } from 'vitest';
import { killLeftovers } from './processes.js';

afterAll(killLeftovers);
