export { describe, perform } from "./deploy";
