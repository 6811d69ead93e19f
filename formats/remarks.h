// The comments by which our own edge lists and Matrix Market files read back as they were written.
#pragma once

#define SWR_EDGES_MARK "# swarmrank edges\n"
#define SWR_NODE_REMARK " swarmrank node\t"
