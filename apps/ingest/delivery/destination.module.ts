import { type DynamicModule, Module } from '@nestjs/common';
import { DELIVERY_SINK, type DeliverySink } from '#messaging';

/** Provides a sink that needs nothing from Nest: Kafka, or another server. */
@Module({})
export class DestinationModule {
  static register(sink: DeliverySink): DynamicModule {
    const providers = [{ provide: DELIVERY_SINK, useValue: sink }];
    return { module: DestinationModule, global: true, providers, exports: [DELIVERY_SINK] };
  }
}
