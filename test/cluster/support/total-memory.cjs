// Preloaded, this has its process take the machine to have TOTAL_MEMORY_BYTES.
require('node:os').totalmem = () => Number(process.env.TOTAL_MEMORY_BYTES);
