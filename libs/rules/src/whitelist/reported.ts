/** A device's own lists. One that it has never sent is null. */
export interface ReportedLists {
  system: string[] | null;
  exceptIdle: string[] | null;
  user: string[] | null;
}
