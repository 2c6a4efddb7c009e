import { type DynamicModule, Module } from '@nestjs/common';
import { API_SETTINGS, type ApiSettings } from './options.js';

@Module({})
export class ApiModule {
  static register(settings: ApiSettings): DynamicModule {
    return { module: ApiModule, providers: [{ provide: API_SETTINGS, useValue: settings }] };
  }
}
