export { type ExportFormat, type ExportOptions, exportRun } from "./files.ts";
