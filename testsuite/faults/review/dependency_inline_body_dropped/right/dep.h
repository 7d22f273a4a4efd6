int zero(void);
