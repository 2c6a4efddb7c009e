import { RequestMethod } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import type { DiscoveryService } from '@nestjs/core';
import { OPERATION, type OperationDescription } from './operation.js';

export interface Route extends OperationDescription {
  /** In lower case. */
  readonly method: string;
  /** With its parameters in braces. */
  readonly url: string;
}

/** The routes of every controller that carry an `@Operation`. */
export function describedRoutes(discovery: DiscoveryService): Route[] {
  return discovery.getControllers().flatMap(({ metatype: controller }) => {
    if (!controller) return [];
    const members = Object.values(Object.getOwnPropertyDescriptors(controller.prototype));
    return members.flatMap(({ value: handler }) => {
      const description: OperationDescription | undefined = handler && Reflect.getMetadata(OPERATION, handler);
      if (!description) return [];
      const segments = [controller, handler].flatMap((part) => Reflect.getMetadata(PATH_METADATA, part).split('/'));
      const url = `/${segments.filter(Boolean).join('/')}`.replace(/:(\w+)/g, '{$1}');
      return {
        ...description,
        url,
        method: RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler)].toLowerCase(),
      };
    });
  });
}
