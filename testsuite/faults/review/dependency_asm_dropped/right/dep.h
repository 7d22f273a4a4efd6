void boot(void);
