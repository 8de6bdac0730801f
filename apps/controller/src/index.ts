import type { Service } from '#platform/server';
import { ControllerModule } from './controller.module.js';

export const controller: Service = { module: ControllerModule };
