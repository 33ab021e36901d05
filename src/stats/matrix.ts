/** A dense float64 matrix, stored row by row. */
export class Matrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly values: Float64Array = new Float64Array(rows * columns),
  ) {}

  static ofColumns(columns: Float64Array[]): Matrix {
    const matrix = new Matrix(columns[0].length, columns.length);
    columns.forEach((column, index) => matrix.setColumn(index, column));
    return matrix;
  }

  row(index: number): Float64Array {
    return this.values.subarray(index * this.columns, (index + 1) * this.columns);
  }

  column(index: number): Float64Array {
    const column = new Float64Array(this.rows);
    for (let i = 0; i < this.rows; i++) column[i] = this.values[i * this.columns + index];
    return column;
  }

  setColumn(index: number, column: Float64Array): void {
    for (let i = 0; i < this.rows; i++) this.values[i * this.columns + index] = column[i];
  }

  pickRows(indices: Int32Array): Matrix {
    const picked = new Matrix(indices.length, this.columns);
    indices.forEach((index, i) => picked.values.set(this.row(index), i * this.columns));
    return picked;
  }

  /** X v */
  times(vector: Float64Array): Float64Array {
    const { rows, columns, values } = this;
    const product = new Float64Array(rows);
    for (let i = 0, at = 0; i < rows; i++) {
      let total = 0;
      for (let j = 0; j < columns; j++) total += values[at++] * vector[j];
      product[i] = total;
    }
    return product;
  }

  /** Xᵀ v */
  transposeTimes(vector: Float64Array): Float64Array {
    const { rows, columns, values } = this;
    const product = new Float64Array(columns);
    for (let i = 0; i < rows; i++) {
      const factor = vector[i];
      if (factor !== 0) for (let j = 0, at = i * columns; j < columns; j++) product[j] += factor * values[at++];
    }
    return product;
  }

  /** The lower triangle of Xᵀ diag(weights) X. */
  gram(weights: Float64Array): Matrix {
    const { rows, columns, values } = this;
    const gram = new Matrix(columns, columns);
    const sums = gram.values;
    for (let i = 0; i < rows; i++) {
      if (weights[i] === 0) continue;
      const start = i * columns;
      for (let j = 0; j < columns; j++) {
        const factor = weights[i] * values[start + j];
        for (let k = 0, at = j * columns; k <= j; k++) sums[at++] += factor * values[start + k];
      }
    }
    return gram;
  }
}
