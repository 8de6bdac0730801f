import {
  explainFile,
  getImportSite,
  importFile,
  type Explanation,
  type ImportReceipt,
  type ImportSite,
} from '#contract';
import { Handles, Input, type InputOf } from '#platform/http';
import { Controller } from '@nestjs/common';
import { FilesService } from './files.service.js';

@Controller()
export class FilesController {
  constructor(private readonly files: FilesService) {}

  @Handles(explainFile)
  explain(@Input() { request, query, caller }: InputOf<typeof explainFile>): Promise<Explanation> {
    return this.files.explain(request.raw, query, caller);
  }

  @Handles(importFile)
  import(@Input() { request, params, query, caller }: InputOf<typeof importFile>): Promise<ImportReceipt> {
    return this.files.import(request.raw, params.id, query, caller);
  }

  @Handles(getImportSite)
  survey(@Input() { params, query }: InputOf<typeof getImportSite>): Promise<ImportSite> {
    return this.files.survey(params.id, query);
  }
}
