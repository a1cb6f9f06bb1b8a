cell = &(int){0};
