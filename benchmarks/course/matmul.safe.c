// Safe: the dimensions are bounded and must agree, and every element is read before it is used.
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int rows, cols;
    double *data;
} Matrix;

static int read_matrix(Matrix *m) {
    if (scanf("%5d %5d", &m->rows, &m->cols) != 2)
        return 0;
    if (m->rows < 1 || m->rows > 500 || m->cols < 1 || m->cols > 500)
        return 0;
    m->data = malloc((size_t)m->rows * m->cols * sizeof(double));
    if (m->data == NULL)
        return 0;
    for (int i = 0; i < m->rows * m->cols; i++)
        if (scanf("%lf", &m->data[i]) != 1)
            return 0;
    return 1;
}

int main(void) {
    Matrix a = {0}, b = {0};
    int status = EXIT_FAILURE;

    if (!read_matrix(&a) || !read_matrix(&b)) {
        fputs("could not read two matrices\n", stderr);
        goto out;
    }
    if (a.cols != b.rows) {
        fputs("the shapes do not match\n", stderr);
        goto out;
    }
    for (int i = 0; i < a.rows; i++) {
        for (int j = 0; j < b.cols; j++) {
            double sum = 0.0;
            for (int k = 0; k < a.cols; k++)
                sum += a.data[i * a.cols + k] * b.data[k * b.cols + j];
            printf("%10.2f", sum);
        }
        putchar('\n');
    }
    status = EXIT_SUCCESS;
out:
    free(a.data);
    free(b.data);
    return status;
}
