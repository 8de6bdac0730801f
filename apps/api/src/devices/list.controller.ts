import { listDevices, listLabels, searchDevices } from '#contract';
import { Handles, Input, type InputOf } from '#platform/http';
import { Controller } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { asCsvFile } from '../common/csv.js';
import { DeviceListService, type Listing } from './list.service.js';

@Controller()
export class DeviceListController {
  constructor(private readonly lists: DeviceListService) {}

  @Handles(listDevices)
  list(@Input() { query, caller: { territory }, reply }: InputOf<typeof listDevices>) {
    return this.answer({ ...query, api: query.api ?? query.level, territory }, query.format, reply);
  }

  @Handles(searchDevices)
  search(@Input() { body, caller: { territory }, reply }: InputOf<typeof searchDevices>) {
    return this.answer({ ...body, territory }, body.format, reply);
  }

  @Handles(listLabels)
  labels(@Input() { caller }: InputOf<typeof listLabels>) {
    return this.lists.labels(caller.territory);
  }

  private async answer(listing: Listing, format: 'json' | 'csv', reply: FastifyReply) {
    return format === 'json' ? this.lists.page(listing) : asCsvFile(reply, 'devices', await this.lists.csv(listing));
  }
}
