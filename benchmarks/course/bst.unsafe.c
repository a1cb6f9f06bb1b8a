// Unsafe: the right child of a new node is read without being written for any input with a key, such as "5".
#include <stdio.h>
#include <stdlib.h>

struct node {
    int key;
    struct node *left, *right;
};

static struct node *insert(struct node *root, int key)
{
    if (root == NULL) {
        struct node *n = malloc(sizeof(struct node));
        if (n == NULL) {
            perror("malloc");
            exit(1);
        }
        n->key = key;
        n->left = NULL;
        return n;
    }
    if (key < root->key)
        root->left = insert(root->left, key);
    else if (key > root->key)
        root->right = insert(root->right, key);
    return root;
}

static void print_tree(const struct node *root)
{
    if (root == NULL)
        return;
    print_tree(root->left);
    printf("%d ", root->key);
    print_tree(root->right);
}

static void free_tree(struct node *root)
{
    if (root == NULL)
        return;
    free_tree(root->left);
    free_tree(root->right);
    free(root);
}

int main(void)
{
    struct node *root = NULL;
    int key;

    for (int i = 0; i < 1000 && scanf("%9d", &key) == 1; i++)
        root = insert(root, key);
    print_tree(root);
    printf("\n");
    free_tree(root);
    return 0;
}
