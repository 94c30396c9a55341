openapi: 3.1.0
info: { title: Shop, version: '1' }
paths: {}
components:
  schemas:
    Status:
      description: Where an order is.
      type: string
      enum: [open, paid]
    Order:
      description: |
        What a customer has bought.
        Prices include tax.
      type: object
      required: [id, status, lines]
      properties:
        id: { type: integer, format: int64, readOnly: true }
        status: { $ref: '#/components/schemas/Status' }
        placed_at: { type: string, format: date-time }
        coupon: { type: string, pattern: '^[A-Z]{4}$', deprecated: true }
        note: { type: [string, 'null'], maxLength: 200, description: For the courier. }
        tags: { type: array, items: { type: string, maxLength: 10 }, uniqueItems: true }
        payment: { $ref: '#/components/schemas/Payment' }
        lines:
          type: array
          minItems: 1
          items:
            type: object
            additionalProperties: false
            required: [unit_price]
            properties:
              unit_price: { type: number, exclusiveMinimum: 0, multipleOf: 0.01 }
              quantity: { type: integer, format: int32, default: 1 }
    Payment:
      oneOf:
        - $ref: '#/components/schemas/Card'
        - $ref: '#/components/schemas/Split'
      discriminator:
        propertyName: paid_by
        mapping: { card: '#/components/schemas/Card', split: Split }
    Card:
      type: object
      required: [paid_by, last4]
      properties:
        paid_by: { type: string }
        last4: { type: string, minLength: 4, maxLength: 4 }
    Split:
      type: object
      required: [paid_by, parts]
      properties:
        paid_by: { type: string }
        parts: { type: array, items: { $ref: '#/components/schemas/Payment' } }
    Category:
      type: object
      required: [name]
      properties:
        name: { type: string, minLength: 1 }
        parent: { anyOf: [{ $ref: '#/components/schemas/Category' }, { type: 'null' }] }
        children: { type: array, items: { $ref: '#/components/schemas/Category' }, default: [] }
        by_language: { additionalProperties: { $ref: '#/components/schemas/Category' } }
        sale: { $ref: '#/components/schemas/Sale' }
        settings: { $ref: '#/components/schemas/Setting' }
    Sale:
      allOf:
        - $ref: '#/components/schemas/Category'
        - required: [percent]
          properties:
            percent: { type: integer, minimum: 1, maximum: 99 }
    Setting:
      anyOf:
        - type: [string, boolean, 'null']
        - { type: array, items: { $ref: '#/components/schemas/Setting' } }
        - { type: object, additionalProperties: { $ref: '#/components/schemas/Setting' } }
