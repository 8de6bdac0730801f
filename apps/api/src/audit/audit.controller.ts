import { listAudit } from '#contract';
import { Handles, Input, type InputOf } from '#platform/http';
import { Controller } from '@nestjs/common';
import { AuditService } from './audit.service.js';

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Handles(listAudit)
  list(@Input() { caller, query }: InputOf<typeof listAudit>) {
    return this.audit.list(caller, query);
  }
}
