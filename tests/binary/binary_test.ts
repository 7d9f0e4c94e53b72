// One module, so that the binary is built once.
import "./main_job.ts";
import "./unpacking.ts";
